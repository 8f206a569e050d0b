import { type Address, erc20Abi, type Hex, isAddressEqual, type Log, parseEventLogs } from "viem";
import { waitForTransactionReceipt } from "viem/actions";
import { shieldedPoolAbi as abi } from "@/lib/protocol/shielded/abi";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import type { GatewayOptions } from "./types";

/** The node may be a few blocks behind the gateway's. */
const RECEIPT_WAIT_MS = 30_000;

/** What a transaction must have made the contract at `address` log. */
export type Effect = { address: Address; isIn: (logs: Log[]) => boolean };

/** The context covers the recipient and fee, or the quote. */
export function spent(pool: Address, nullifier: bigint, context: bigint): Effect {
  const args = { nullifier };
  const isIn = (logs: Log[]): boolean =>
    parseEventLogs({ abi, logs, eventName: "Spent", args }).some((log) => log.args.context === context);
  return { address: pool, isIn };
}

export function exited(pool: Address, nullifier: bigint): Effect {
  const args = { nullifier };
  return {
    address: pool,
    isIn: (logs) => parseEventLogs({ abi, logs, eventName: "Exited", args }).length > 0,
  };
}

export function deposited(pool: Address, precommitment: bigint, value: bigint): Effect {
  const isIn = (logs: Log[]): boolean =>
    parseEventLogs({ abi, logs, eventName: "Deposited" }).some(
      ({ args }) => args.precommitment === precommitment && args.value === value,
    );
  return { address: pool, isIn };
}

export function transferred(token: Address, from: Address, to: Address): Effect {
  const args = { from, to };
  const isIn = (logs: Log[]): boolean =>
    parseEventLogs({ abi: erc20Abi, logs, eventName: "Transfer", args }).some((log) => log.args.value > 0n);
  return { address: token, isIn };
}

/** With a `chain`, checks the gateway's word that a transaction had this effect. */
export async function confirm(
  { chain }: GatewayOptions,
  hash: Hex | null,
  { address, isIn }: Effect,
): Promise<void> {
  if (!chain) return;
  const wait = { timeout: RECEIPT_WAIT_MS, checkReplacement: false };
  const receipt = hash && (await waitForTransactionReceipt(chain, { hash, ...wait }).catch(() => undefined));
  if (!receipt || !isIn(receipt.logs.filter((log) => isAddressEqual(log.address, address))))
    throw new ShieldedError(
      "unconfirmed",
      "The gateway says that this went through, and the chain does not.",
    );
}
