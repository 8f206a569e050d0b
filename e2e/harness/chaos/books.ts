import { type Address, type Hex, parseAbi, parseEventLogs } from "viem";
import { type Chain, usdcAbi } from "../chain";
import type { Outcome } from "./buyers";

const abi = [
  ...usdcAbi,
  ...parseAbi(["event AuthorizationUsed(address indexed authorizer, bytes32 indexed nonce)"]),
];

/** What the gateway says of a payment that has bought its one answer. */
export const SPENT_REASONS = ["duplicate_settlement", "already_answered"];

/** A long run's logs are more than viem takes in one answer. */
const PAGE_BLOCKS = 50n;

export type Transfer = { from: Address; to: Address; value: bigint; nonce?: Hex };

/** Every movement of the token, from the chain's own logs, with the authorization that it used. */
export async function readTransfers({ client, usdc }: Chain): Promise<Transfer[]> {
  const head = await client.getBlockNumber();
  const logs = [];
  for (let fromBlock = 0n; fromBlock <= head; fromBlock += PAGE_BLOCKS) {
    const last = fromBlock + PAGE_BLOCKS - 1n;
    logs.push(...(await client.getLogs({ address: usdc, fromBlock, toBlock: last < head ? last : head })));
  }
  const events = parseEventLogs({ abi, logs });
  return events.flatMap(({ eventName, args }, i) =>
    eventName === "Transfer" ? [{ ...args, nonce: events[i - 1]?.args.nonce }] : [],
  );
}

export const isServed = ({ answers }: Outcome): boolean => answers.length > 0;

/** Its buyer got nothing, and was told that the payment is used up. */
export const isUnanswered = (outcome: Outcome): boolean =>
  !isServed(outcome) && outcome.refusals.some((reason) => SPENT_REASONS.includes(reason));

/** By what its buyer saw, and nothing else. */
export const shouldBeCharged = (outcome: Outcome): boolean => isServed(outcome) || isUnanswered(outcome);

export function countBy<Item>(items: Item[], keyOf: (item: Item) => string | number): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const item of items) counts[keyOf(item)] = (counts[keyOf(item)] ?? 0) + 1;
  return counts;
}
