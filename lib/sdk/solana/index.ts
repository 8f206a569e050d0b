import type { RailSigner } from "../client/rail-signer";
import { loadChain } from "./load-chain";
import { readSource, type SolanaSource } from "./source";

export type { KitSigner, SolanaSource, StandardAccount } from "./source";

declare global {
  interface MeterlockFamilies {
    solana: true;
  }
}

/** For the client's `solana` option. `@solana/kit` is loaded when it first reads the chain. */
export function solanaSigner(source: SolanaSource): RailSigner<"solana"> & { readonly address: string } {
  const signer = readSource(source);
  return {
    family: "solana",
    address: signer.address,
    connect: async () => signer.address,
    balance: async (node, holding) => (await loadChain()).readBalance(node, holding),
    sign: async (node, quote) => (await loadChain()).signPayment(node, quote, signer),
  };
}
