import { type Address, bytesToHex, type Hex } from "viem";
import { privateKeyToAddress, signTypedData } from "viem/accounts";
import { type TransferAuthorization, transferAuthorizationTypes } from "@/lib/protocol/eip3009";
import { poolPath, type PayoutView, type PoolView } from "@/lib/protocol/shielded/api";
import type { TokenDomain } from "@/lib/protocol/shielded/deposit";
import { GatewayError } from "../call-gateway";
import { confirm, transferred } from "./confirm";
import { ask, relay } from "./gateway";
import type { DerivedAccount, GatewayOptions } from "./types";

const HOP_SECONDS = 600;

export function accountOf(privateKey: Hex): DerivedAccount {
  return { address: privateKeyToAddress(privateKey), privateKey };
}

/** It moves all that the address was paid, so a second one finds nothing to move. */
export async function signHop(
  { address: from, privateKey }: DerivedAccount,
  chainId: number,
  { address, name, version }: TokenDomain,
  { to, value }: { to: Address; value: bigint },
): Promise<{ authorization: TransferAuthorization; signature: Hex }> {
  const validBefore = BigInt(Math.floor(Date.now() / 1000) + HOP_SECONDS);
  const nonce = bytesToHex(crypto.getRandomValues(new Uint8Array(32)));
  const authorization = { from, to, value, validAfter: 0n, validBefore, nonce };
  const signature = await signTypedData({
    privateKey,
    domain: { name, version, chainId, verifyingContract: address },
    types: transferAuthorizationTypes,
    primaryType: "TransferWithAuthorization",
    message: authorization,
  });
  return { authorization, signature };
}

/** What the router or an exit paid to an address, if either did. */
export function findPayout(
  options: GatewayOptions,
  view: PoolView,
  address: Address,
): Promise<PayoutView | undefined> {
  return ask<PayoutView>(options, `${poolPath(view.network)}/payouts/${address}`).catch((error: unknown) => {
    if (error instanceof GatewayError && error.code === "unknown_payout") return undefined;
    throw error;
  });
}

export async function hop(
  options: GatewayOptions,
  view: PoolView,
  from: DerivedAccount,
  terms: { to: Address; value: bigint },
): Promise<Hex> {
  const signed = await signHop(from, view.chainId, view.token, terms);
  const transaction = await relay(options, view.network, "hops", signed);
  await confirmHop(options, view, from, { to: terms.to, transaction });
  return transaction;
}

export function confirmHop(
  options: GatewayOptions,
  { token }: PoolView,
  from: DerivedAccount,
  { to, transaction }: { to: Address; transaction: Hex },
): Promise<void> {
  return confirm(options, transaction, transferred(token.address, from.address, to));
}
