import { z } from "zod";
import { FIRST_LEDGER, type Ledgers } from "./ledgers";

const query = z.object({
  startLedger: z.int().optional(),
  endLedger: z.int().optional(),
  filters: z
    .array(
      z.object({
        contractIds: z.array(z.string()).optional(),
        topics: z.array(z.array(z.string())).optional(),
      }),
    )
    .max(5)
    .default([]),
  pagination: z
    .object({ cursor: z.string().optional(), limit: z.int().min(1).max(10_000).optional() })
    .default({}),
});

type Filter = z.output<typeof query>["filters"][number];

/** The events that `getEvents` asks for. Only contract calls have any. `endLedger` is not included. */
export function findEvents({ eventful, latest }: Ledgers, params: unknown): object {
  const { startLedger = 0, endLedger = latest + 1, filters, pagination } = query.parse(params);
  const { cursor, limit = 100 } = pagination;
  if (cursor ? startLedger !== 0 : startLedger < FIRST_LEDGER || startLedger > latest)
    throw new Error(`Give a cursor, or a startLedger within the ledger range: ${FIRST_LEDGER} - ${latest}`);

  const events = eventful
    .filter(({ ledger }) => ledger >= startLedger && ledger < endLedger)
    .flatMap(({ events: own, ledger, order, time, hash }) =>
      own.map((event, index) => ({
        ...event,
        type: "contract",
        id: idOf(ledger, order, index),
        ledger,
        ledgerClosedAt: new Date(time * 1000).toISOString(),
        transactionIndex: order,
        operationIndex: 0,
        txHash: hash,
        inSuccessfulContractCall: true,
      })),
    )
    .filter(
      (event) =>
        event.id > (cursor ?? "") && (filters.length === 0 || filters.some((one) => fits(one, event))),
    )
    .slice(0, limit);
  return { events, cursor: events[limit - 1]?.id ?? idOf(Math.min(endLedger, latest + 1), 0, 0) };
}

function fits(
  { contractIds = [], topics = [] }: Filter,
  event: { contractId: string; topic: string[] },
): boolean {
  const matches = (pattern: string[]): boolean =>
    (pattern.at(-1) === "**" || pattern.length === event.topic.length) &&
    pattern.every((segment, i) => segment.startsWith("*") || segment === event.topic[i]);
  return (
    (contractIds.length === 0 || contractIds.includes(event.contractId)) &&
    (topics.length === 0 || topics.some(matches))
  );
}

function idOf(ledger: number, order: number, index: number): string {
  const position = (BigInt(ledger) << 32n) | (BigInt(order) << 12n);
  return `${String(position).padStart(19, "0")}-${String(index).padStart(10, "0")}`;
}
