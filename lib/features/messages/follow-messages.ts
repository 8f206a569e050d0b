import { and, eq, gt } from "drizzle-orm";
import { type Address, getAbiItem, parseEventLogs, type RpcLog, toEventSelector } from "viem";
import { readContracts } from "@/lib/core/chain/read-contracts";
import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { lock, transact } from "@/lib/core/db/transact";
import { readCursor } from "@/lib/core/watcher/blocks";
import { type LogFilter, readLogs } from "@/lib/core/watcher/read-logs";
import { messageProxyAbi as abi } from "@/lib/protocol/messages/abi";
import { laneKey, type ProxyNetwork, readCount, type ServedLane } from "./lanes";
import { messageArrivals, messages } from "./tables";

const EVENTS = ["MessageQueued", "MessageDelivered", "MessageFailed"] as const;
const TOPICS = EVENTS.map((name) => toEventSelector(getAbiItem({ abi, name })));
const ROWS_PER_INSERT = 1000;
const COUNTERS_PER_READ = 100;

const filterOf = (proxy: Address): LogFilter => ({ address: [proxy], topics: [TOPICS] });

/** Raised when a lane has a new message, or has moved on. */
export function laneSignal(key: string): string {
  return `messages ${key}`;
}

export function followMessages(here: ProxyNetwork): void {
  const network = here.chain.network.id;
  here.watcher.subscribe({
    logs: { filter: filterOf(here.proxy), apply: (tx, logs) => record(tx, here, logs) },
    rewind: async (tx, block) => {
      for (const table of [messages, messageArrivals])
        await tx.delete(table).where(and(eq(table.network, network), gt(table.block, block)));
    },
  });
}

/**
 * Reads the block that holds this message, if the watcher has passed it. It does pass messages that were sent
 * before the gateway knew of their proxy, and those would hold up their lane for good.
 */
export async function readMissed(lane: ServedLane, counter: number): Promise<void> {
  const { source } = lane;
  const { chain, proxy } = source;
  await transact(chain.db, async (tx) => {
    await lock(tx, `watcher ${chain.network.id}`);
    if (counter >= ((await readCount(lane, "sent")) ?? 0)) return;
    const [block, cursor] = [await findBlock(lane, counter), await readCursor(tx, chain.network.id)];
    if (!block || !cursor || block > cursor.number) return;
    await record(tx, source, await readLogs(chain, filterOf(proxy), block, block));
    if ((await tx.$count(messages, and(eq(messages.lane, lane.key), eq(messages.counter, counter)))) === 0)
      chain.log.warn({ lane: lane.key, counter, block }, "the node has no log of a lane's next message");
  });
}

/** The proxy records a block only under its first message, which is the nearest entry at or before this one. */
async function findBlock({ source, dstChainId }: ServedLane, counter: number): Promise<number | undefined> {
  for (let last = counter; last >= 0; last -= COUNTERS_PER_READ) {
    const reads = Array.from({ length: Math.min(COUNTERS_PER_READ, last + 1) }, (_, back) => {
      const args = [BigInt(dstChainId), BigInt(last - back)] as const;
      return { address: source.proxy, abi, functionName: "getBlockOpenedBy", args } as const;
    });
    const block = (await readContracts(source.chain, reads)).find((opened) => opened > 0n);
    if (block) return Number(block);
  }
  return undefined;
}

async function record(tx: Db, { chain, proxy }: ProxyNetwork, logs: RpcLog[]): Promise<void> {
  const { id: network, chainId } = chain.network;
  const sent: (typeof messages.$inferInsert)[] = [];
  const arrived: (typeof messageArrivals.$inferInsert)[] = [];
  for (const log of parseEventLogs({ abi, logs, eventName: [...EVENTS] })) {
    const common = {
      messageId: log.args.id,
      network,
      counter: Number(log.args.counter),
      block: Number(log.blockNumber),
      transaction: log.transactionHash,
    };
    if (log.eventName === "MessageQueued") {
      const { dstChainId, dstProxy, envelope, fee } = log.args;
      const lane = laneKey({
        srcChainId: chainId,
        srcProxy: proxy,
        dstChainId: Number(dstChainId),
        dstProxy,
      });
      sent.push({
        ...common,
        ...envelope,
        id: newId("message"),
        toNetwork: `eip155:${dstChainId}`,
        lane,
        fee,
      });
    } else {
      const { srcChainId, srcProxy } = log.args;
      arrived.push({
        ...common,
        lane: laneKey({ srcChainId: Number(srcChainId), srcProxy, dstChainId: chainId, dstProxy: proxy }),
        logIndex: Number(log.logIndex),
        ...(log.eventName === "MessageFailed"
          ? { kind: "failed", reason: log.args.reason }
          : { kind: "delivered" }),
      });
    }
  }

  for (let i = 0; i < sent.length; i += ROWS_PER_INSERT)
    await tx
      .insert(messages)
      .values(sent.slice(i, i + ROWS_PER_INSERT))
      .onConflictDoNothing();
  for (let i = 0; i < arrived.length; i += ROWS_PER_INSERT)
    await tx
      .insert(messageArrivals)
      .values(arrived.slice(i, i + ROWS_PER_INSERT))
      .onConflictDoNothing();
  for (const key of new Set([...sent, ...arrived].map(({ lane }) => lane)))
    chain.signals.raise(laneSignal(key), tx);
}
