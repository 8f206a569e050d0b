import { and, asc, eq, gt, sql } from "drizzle-orm";
import { multicall3Abi } from "viem";
import type { AuditContext, Violation } from "@/lib/core/audit/check";
import { readContracts } from "@/lib/core/chain/read-contracts";
import type { Db } from "@/lib/core/db/connect";
import { messageProxyAbi as abi } from "@/lib/protocol/messages/abi";
import { messageId } from "@/lib/protocol/messages/batch";
import { lanesOf, type ProxyNetwork, proxiesOf, readCount, type ServedLane } from "./lanes";
import { messageArrivals, messages } from "./tables";

const READS_AT_ONCE = 500;

export async function* auditMessages({ core, db }: AuditContext): AsyncIterable<Violation> {
  for (const network of proxiesOf(core)) yield* auditCredit(network);
  for (const lane of lanesOf(core)) {
    const name = `${lane.source.chain.network.id} to ${lane.destination.chain.network.id}`;
    for (const check of [auditRecords, auditOrder, auditOrigins]) {
      for await (const fault of check(db, lane)) yield { invariant: "messages", detail: `${name}: ${fault}` };
    }
  }
}

async function* auditCredit({ chain, proxy }: ProxyNetwork): AsyncIterable<Violation> {
  const [balance, owed] = await readContracts(chain, [
    { address: chain.multicall, abi: multicall3Abi, functionName: "getEthBalance", args: [proxy] },
    { address: proxy, abi, functionName: "totalCredit" },
  ]);
  if (balance < owed)
    yield {
      invariant: "escrow",
      detail: `messageProxy on ${chain.network.id} holds ${balance} and owes ${owed}`,
    };
}

/** A row that no longer hashes to its id could be neither delivered nor retried. */
async function* auditRecords(db: Db, lane: ServedLane): AsyncIterable<string> {
  for (let after: number | undefined = -1; after !== undefined;) {
    const page: (typeof messages.$inferSelect)[] = await db
      .select()
      .from(messages)
      .where(and(eq(messages.lane, lane.key), gt(messages.counter, after)))
      .orderBy(asc(messages.counter))
      .limit(READS_AT_ONCE);
    for (const row of page) {
      if (messageId(lane, row.counter, row) !== row.messageId)
        yield `the record of message ${row.counter} was changed`;
    }
    after = page.at(-1)?.counter;
  }
}

/** Leaving retries aside, each arrival is of the message after the last, and the proxy has counted them all. */
async function* auditOrder(db: Db, lane: ServedLane): AsyncIterable<string> {
  const { rows } = await db.execute<{ counter: string; previous: string | null; last: boolean }>(sql`
    with firsts as (
      select distinct on (message_id) counter, block, log_index from ${messageArrivals}
      where lane = ${lane.key} order by message_id, block, log_index
    ), placed as (
      select counter, lag(counter) over turn as previous, lead(counter) over turn is null as last
      from firsts window turn as (order by block, log_index)
    ) select * from placed where counter <> previous + 1 or last`);
  for (const { counter, previous, last } of rows) {
    if (previous !== null && Number(counter) !== Number(previous) + 1)
      yield `message ${counter} arrived after message ${previous}`;
    if (last && Number(counter) >= ((await readCount(lane, "received")) ?? 0))
      yield `message ${counter} is recorded as arrived, and its destination has not had it`;
  }
}

/** The snapshot can be behind on the source, so its proxy says what was sent. */
async function* auditOrigins(db: Db, { key, source, dstChainId }: ServedLane): AsyncIterable<string> {
  for (let after = -1; ;) {
    const page = await db
      .selectDistinct({ counter: messageArrivals.counter, id: messageArrivals.messageId })
      .from(messageArrivals)
      .where(and(eq(messageArrivals.lane, key), gt(messageArrivals.counter, after)))
      .orderBy(asc(messageArrivals.counter))
      .limit(READS_AT_ONCE);
    const first = page[0]?.counter;
    if (first === undefined) return;
    const args = [BigInt(dstChainId), BigInt(first), BigInt(READS_AT_ONCE)] as const;
    const [sent] = await readContracts(source.chain, [
      { address: source.proxy, abi, functionName: "getMessageIds", args },
    ]);
    for (const { counter, id } of page.filter((row) => row.counter < first + READS_AT_ONCE)) {
      if (sent[counter - first] !== id)
        yield `${id} arrived as message ${counter}, and its source did not send it`;
      after = counter;
    }
  }
}
