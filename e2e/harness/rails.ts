import type { Address } from "viem";
import type { AnyNetworkView } from "@/lib/features/instance/views";
import { encodeHeader, newAddress, signPayment } from "./payer";
import { send } from "./send";
import { solanaRail } from "./solana";
import type { Stack } from "./stack";
import { stellarRail } from "./stellar";

export type Accept = { network: string; payTo: string; amount: string; maxTimeoutSeconds: number };

export type RailPayer = { address: string; sign(accept: Accept): Promise<unknown> };

/** What a test needs of a chain, whatever its family. */
export type TestRail = {
  network: Pick<AnyNetworkView, "id" | "name">;
  unitsPerCent: bigint;
  newAddress(): Promise<string>;
  newPayer(usd: string): Promise<RailPayer>;
  fund(address: string, usd: string): Promise<unknown>;
  balanceOf(address: string): Promise<bigint>;
};

function evmRail({ base }: Stack): TestRail {
  const { network } = base;
  return {
    network,
    unitsPerCent: 10_000n,
    newAddress: async () => newAddress(),
    newPayer: async (usd) => {
      const payer = await base.newPayer(usd);
      const sign = async ({ payTo, amount, maxTimeoutSeconds }: Accept): Promise<unknown> => {
        const terms = { network, payTo: payTo as Address, amount: BigInt(amount), maxTimeoutSeconds };
        const { authorization, signature } = await signPayment(payer, terms);
        return { authorization, signature };
      };
      return { address: payer.address, sign };
    },
    fund: (address, usd) => base.fund(address as Address, usd),
    balanceOf: (address) => base.balanceOf(address as Address),
  };
}

export async function openRails(stack: Stack): Promise<Record<string, TestRail>> {
  return { evm: evmRail(stack), solana: await solanaRail(stack), stellar: await stellarRail(stack) };
}

export async function acceptsOf(url: string): Promise<Accept[]> {
  return JSON.parse(atob(String((await send(url)).headers["payment-required"]))).accepts;
}

/** A v2 payment of what `url` asks on this rail, as a header and as a facilitator's request. */
export async function payFor(url: string, { network }: TestRail, payer: RailPayer) {
  const accepted = (await acceptsOf(url)).find((accept) => accept.network === network.id) as Accept;
  const paymentPayload = { x402Version: 2, resource: { url }, accepted, payload: await payer.sign(accepted) };
  return {
    headers: { "payment-signature": encodeHeader(paymentPayload) },
    body: { x402Version: 2, paymentPayload, paymentRequirements: accepted },
  };
}
