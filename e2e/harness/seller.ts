import type { ServerResponse } from "node:http";
import type { Address } from "viem";
import type { Chain } from "./chain";
import { GOODS, type Origin, type Seen, startOrigin } from "./origin";
import {
  RESOURCE,
  type SignedAuthorization,
  decodeHeader,
  encodeHeader,
  newAddress,
  requirementsOf,
} from "./payer";

export type SellerScript = {
  /** The offer has one entry per chain, in this order. */
  chains: Chain[];
  version?: 1 | 2;
  amount?: bigint;
  maxTimeoutSeconds?: number;
  /** Fields that replace the right ones in each entry of the offer. */
  offer?: object;
  /** Answers a request that carries a payment. By default the seller settles it on chain, then serves. */
  paid?: (response: ServerResponse, sale: Sale) => unknown;
};

export type Sale = { request: Seen; settle(): Promise<unknown>; askAgain(): void };
export type Seller = Origin & { payTo: Address; payments: SignedAuthorization[] };

type Presented = { network?: string; accepted?: { network: string }; payload: SignedAuthorization };

/** An x402 seller that uses no part of Meterlock, and misbehaves on request. */
export async function startSeller(script: SellerScript): Promise<Seller> {
  const { chains, version = 2, amount = 10_000n, maxTimeoutSeconds = 120, paid = settleAndServe } = script;
  const payTo = newAddress();
  const payments: SignedAuthorization[] = [];
  const accepts = chains.map(({ network }) => ({
    ...requirementsOf({ network, payTo, amount, maxTimeoutSeconds }, version),
    ...script.offer,
  }));

  function ask(response: ServerResponse): void {
    response.statusCode = 402;
    response.setHeader("content-type", "application/json");
    if (version === 2) {
      response.setHeader(
        "payment-required",
        encodeHeader({ x402Version: 2, resource: { url: RESOURCE }, accepts }),
      );
    }
    response.end(JSON.stringify(version === 1 ? { x402Version: 1, error: "Payment required", accepts } : {}));
  }

  const origin = await startOrigin((response, request) => {
    const header = request.headers[version === 2 ? "payment-signature" : "x-payment"];
    if (!header) return ask(response);
    const { network, accepted, payload } = decodeHeader<Presented>(header);
    payments.push(payload);
    const chain = chains.find((c) =>
      version === 2 ? c.network.id === accepted?.network : c.network.name === network,
    );
    if (!chain) return ask(response);
    return paid(response, { request, settle: () => chain.submit(payload), askAgain: () => ask(response) });
  });
  return { ...origin, payTo, payments };
}

async function settleAndServe(response: ServerResponse, sale: Sale): Promise<void> {
  await sale.settle();
  response.end(GOODS);
}
