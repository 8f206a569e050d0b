import type { RailSigner } from "../client/rail-signer";
import { loadChain } from "./load-chain";
import { readSource, type StellarSource } from "./source";

export type { Sep43Signer, StellarSource } from "./source";

declare global {
  interface MeterlockFamilies {
    stellar: true;
  }
}

/** For the client's `stellar` option. `@stellar/stellar-sdk` is loaded when it first reads the chain. */
export function stellarSigner(source: string): RailSigner<"stellar"> & { readonly address: string };
export function stellarSigner(source: StellarSource): RailSigner<"stellar">;
export function stellarSigner(source: StellarSource): RailSigner<"stellar"> {
  const signer = readSource(source);
  return {
    family: "stellar",
    get address() {
      return signer.address;
    },
    connect: signer.connect,
    balance: async (node, holding) => (await loadChain()).readBalance(node, holding),
    sign: async (node, quote, payer) => (await loadChain()).signPayment(node, quote, payer, signer),
  };
}
