import { setTimeout as sleep } from "node:timers/promises";
import { and, eq, gt, sql } from "drizzle-orm";
import type { Address, Hex } from "viem";
import { type Loop, startLoop } from "../async/loop";
import { newId } from "../db/columns";
import type { Db } from "../db/connect";
import { lock, transact } from "../db/transact";
import { type WaitOptions, waitUntil } from "../db/wait-until";
import { progressSignal, type Watcher } from "../watcher/watcher";
import { reopenTransactions } from "./record-receipt";
import { sendQueued } from "./send-queued";
import { broadcast, type Sender } from "./sender";
import { type ExpectedLog, type RelayerCall, relayerCalls, relayerTransactions } from "./tables";
import { trackPending } from "./track-pending";

export type CallRequest = { to: Address; data: Hex; gas: bigint; sponsor?: string } & (
  | { batchable?: false; value?: bigint; expectedLog?: ExpectedLog }
  /** A batched call is sent by Multicall3, not by the relayer, and only its log can show that it worked. */
  | { batchable: true; value?: never; expectedLog: ExpectedLog }
);

export type CallState = {
  id: string;
  status: RelayerCall["status"];
  reason: string | null;
  failedBlock: number | null;
  hash: Hex | null;
};

/** The only sender of transactions on a network. Every replica may run one; a lock makes them take turns. */
export type Relayer = {
  address: Address;
  /** Queues a call and returns its id. In a transaction, the call is sent only if that commits. */
  enqueue: (db: Db, call: CallRequest) => Promise<string>;
  states: (db: Db, ids: string[]) => Promise<CallState[]>;
  /** Waits until a call is done or has failed. */
  outcome: (id: string, options: WaitOptions) => Promise<CallState | undefined>;
  start: () => Loop;
};

/** Calls that arrive together share a transaction: sending waits for this much quiet, but never long. */
const QUIET_MS = 30;
const MAX_LINGER_MS = 300;

/** Raised when calls may have been sent, finished or failed. */
export function callsSignal(network: string): string {
  return `calls ${network}`;
}

/** The gateway's first relayer is given the watcher, and after a reorg reopens every account's transactions. */
export function createRelayer(sender: Sender, watcher?: Watcher): Relayer {
  const { network, db, signals, log } = sender.chain;
  const own = sender.apart ? sender.account.address : null;
  const queue = own ? `${network.id} ${own}` : network.id;
  const queuedSignal = `queued ${queue}`;
  const turn = sender.spare ? `${network.id} ${sender.account.address}` : queue;
  let lastQueuedAt = 0;

  const exclusively = <T>(work: (tx: Db) => Promise<T>): Promise<T> =>
    transact(db, async (tx) => {
      await lock(tx, `relayer ${turn}`);
      return work(tx);
    });

  const step = async (): Promise<void> => {
    const giveUpAt = Date.now() + MAX_LINGER_MS;
    while (Date.now() < Math.min(lastQueuedAt + QUIET_MS, giveUpAt)) await sleep(QUIET_MS / 3);

    for (const raw of await exclusively((tx) => trackPending(sender, tx))) await broadcast(sender, raw);
    signals.raise(callsSignal(network.id), db);
    const { raws, taken } = await exclusively((tx) => sendQueued(sender, tx));
    for (const raw of raws) await broadcast(sender, raw);
    // Another round picks up what did not fit, and announces the calls that failed in this one.
    if (taken > 0) signals.raise(queuedSignal, db);
  };

  watcher?.subscribe({
    rewind: async (tx, block) => {
      await lock(tx, `relayer ${turn}`);
      await reopenTransactions(
        tx,
        and(eq(relayerTransactions.network, network.id), gt(relayerTransactions.block, block)),
      );
    },
  });

  const states: Relayer["states"] = (from, ids) =>
    from
      .select({
        id: relayerCalls.id,
        status: relayerCalls.status,
        reason: relayerCalls.reason,
        failedBlock: relayerCalls.failedBlock,
        hash: relayerTransactions.hash,
      })
      .from(relayerCalls)
      .leftJoin(relayerTransactions, eq(relayerTransactions.id, relayerCalls.transactionId))
      .where(sql`${relayerCalls.id} = any(${sql.param(ids)})`);

  return {
    address: sender.account.address,
    states,
    enqueue: async (tx, { value = 0n, batchable = false, ...call }) => {
      const id = newId("call");
      await tx
        .insert(relayerCalls)
        .values({ ...call, id, network: network.id, sender: own, value, batchable, status: "queued" });
      signals.raise(queuedSignal, tx);
      return id;
    },
    outcome: (id, options) =>
      waitUntil(signals, callsSignal(network.id), options, async () =>
        (await states(db, [id])).find(({ status }) => status === "done" || status === "failed"),
      ),
    start: () => {
      const loop = startLoop(log, "relayer", Math.max(1000, network.blockTimeMs), step);
      signals.on(progressSignal(network.id), loop.wake);
      signals.on(queuedSignal, () => {
        lastQueuedAt = Date.now();
        loop.wake();
      });
      return loop;
    },
  };
}
