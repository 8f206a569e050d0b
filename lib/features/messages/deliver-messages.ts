import { and, asc, eq, gte, lt, sql } from "drizzle-orm";
import { encodeFunctionData, size } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import type { Committee } from "@/lib/core/committee/committee";
import { trySign } from "@/lib/core/committee/try-sign";
import type { Core } from "@/lib/core/core";
import { runErrands } from "@/lib/core/relayer/errands";
import type { CallRequest } from "@/lib/core/relayer/relayer";
import { progressSignal } from "@/lib/core/watcher/watcher";
import { messageProxyAbi } from "@/lib/protocol/messages/abi";
import { hashIds, MAX_BATCH_MESSAGES } from "@/lib/protocol/messages/batch";
import { laneSignal, readMissed } from "./follow-messages";
import { readCount, type ServedLane } from "./lanes";
import { type Message, messageArrivals, messages } from "./tables";

const POLL_MS = 3000;
/** How often a lane with nothing waiting asks its source whether a message was missed. */
const RECOUNT_MS = 60_000;

/** Well under nodes' 128 KiB limit for a transaction. */
const MAX_BATCH_BYTES = 48 * 1024;
const BYTES_PER_ENVELOPE = 224;

/** The proxy stops before a message that it could not give all its gas, so the cap only ends a batch early. */
const MAX_GAS = 10_000_000;
const GAS = { perBatch: 400_000, perMessage: 600_000, perByte: 50 };

/** Sends the batch that begins with the destination's next message, for as long as there is one. */
export function deliverMessages(core: Core, committee: Committee, lane: ServedLane): void {
  const { source, destination } = lane;
  let recountAt = 0;
  /** The batch that the committee has not signed yet. It must not grow, or its end would never be deep enough. */
  let asked: { first: number; count: number } | undefined;

  const prepare = async (first: number): Promise<CallRequest | undefined> => {
    const count = asked?.first === first ? asked.count : MAX_BATCH_MESSAGES;
    let batch = await readBatch(lane, first, count);
    if (batch.length === 0) {
      await readMissed(lane, first);
      batch = await readBatch(lane, first, count);
    }
    if (batch.length === 0) return undefined;
    const call = await signBatch(committee, lane, first, batch);
    asked = call ? undefined : { first, count: batch.length };
    return call;
  };

  const name = `messages ${source.chain.network.id} to ${destination.chain.network.id}`;
  const loop = startLoop(core.log, name, POLL_MS, async () => {
    const known = await readKnown(lane);
    const sent =
      Date.now() < recountAt ? known.sent : Math.max(known.sent, (await readCount(lane, "sent")) ?? 0);
    if (sent <= known.arrived) {
      asked = undefined;
      if (Date.now() >= recountAt) recountAt = Date.now() + RECOUNT_MS;
      return;
    }
    const next = await readCount(lane, "received");
    if (next !== null && next < sent)
      await runErrands(destination, [{ name: `deliver ${lane.key} ${next}`, prepare: () => prepare(next) }]);
  });
  core.signals.on(laneSignal(lane.key), loop.wake);
  core.signals.on(progressSignal(source.chain.network.id), () => asked && loop.wake());
  core.loops.set(name, loop);
}

/** The two counters, as far as the watchers have read. */
async function readKnown({ key, source }: ServedLane): Promise<{ sent: number; arrived: number }> {
  const { rows } = await source.chain.db.execute<{ sent: string | null; arrived: string | null }>(sql`select
    (select max(counter) + 1 from ${messages} where lane = ${key}) as sent,
    (select max(counter) + 1 from ${messageArrivals} where lane = ${key}) as arrived`);
  return { sent: Number(rows[0]?.sent ?? 0), arrived: Number(rows[0]?.arrived ?? 0) };
}

async function readBatch({ key, source }: ServedLane, first: number, count: number): Promise<Message[]> {
  const rows = await source.chain.db
    .select()
    .from(messages)
    .where(and(eq(messages.lane, key), gte(messages.counter, first), lt(messages.counter, first + count)))
    .orderBy(asc(messages.counter));
  let bytes = 0;
  return rows.filter(
    ({ counter, data }, i) =>
      counter === first + i && (bytes += BYTES_PER_ENVELOPE + size(data)) <= MAX_BATCH_BYTES,
  );
}

async function signBatch(
  committee: Committee,
  { srcChainId, srcProxy, dstChainId, dstProxy }: ServedLane,
  firstCounter: number,
  batch: Message[],
): Promise<CallRequest | undefined> {
  const signature = await trySign(committee, {
    purpose: "message",
    chainId: dstChainId,
    dstProxy,
    srcChainId,
    srcProxy,
    firstCounter,
    count: batch.length,
    idsHash: hashIds(batch.map(({ messageId }) => messageId)),
  });
  if (!signature) return undefined;
  const data = encodeFunctionData({
    abi: messageProxyAbi,
    functionName: "deliverMessages",
    args: [BigInt(srcChainId), BigInt(firstCounter), batch, signature],
  });
  const gas = GAS.perBatch + GAS.perMessage * batch.length + GAS.perByte * size(data);
  return { to: dstProxy, data, gas: BigInt(Math.min(gas, MAX_GAS)) };
}
