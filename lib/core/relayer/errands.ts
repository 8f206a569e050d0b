import { eq, sql } from "drizzle-orm";
import type { Chain } from "../chain/chain";
import { NOW } from "../db/columns";
import { transact } from "../db/transact";
import type { CallRequest, Relayer } from "./relayer";
import { relayerCalls, relayerErrands } from "./tables";

/**
 * A call that should be sent until the chain shows its effect. The caller works out from the chain's facts which are
 * still needed, so a crash or a reorg needs no handling. The call must be one that its contract takes only once.
 */
export type Errand = {
  state: "due" | "underWay" | "resting";
  /** Of several replicas that send at once, one does. */
  send: (call: CallRequest) => Promise<void>;
  /** Rests it as if it had failed. */
  postpone: () => Promise<void>;
};

export type Runner = { chain: Chain; relayer: Relayer };

const LONGEST_REST_SECONDS = 300;

export async function readErrands(
  { chain, relayer }: Runner,
  names: string[],
): Promise<(name: string) => Errand> {
  const { db, network } = chain;
  const idOf = (name: string): string => `${network.id} ${relayer.address} ${name}`;
  const rows =
    names.length === 0
      ? []
      : await db
          .select({
            errand: relayerErrands,
            status: relayerCalls.status,
            age: sql`extract(epoch from now() - ${relayerErrands.triedAt})`.mapWith(Number),
          })
          .from(relayerErrands)
          .leftJoin(relayerCalls, eq(relayerCalls.id, relayerErrands.callId))
          .where(sql`${relayerErrands.id} = any(${sql.param(names.map(idOf))})`);
  const known = new Map(rows.map((row) => [row.errand.id, row]));
  // Time enough for a call to be mined and for the watcher to show what it did.
  const shortestRest = 1 + ((network.confirmations + 3) * network.blockTimeMs) / 1000;

  return (name) => {
    const id = idOf(name);
    const row = known.get(id);
    const tries = row?.errand.tries ?? 0;
    const failures = !row || row.status === "done" ? 0 : row.errand.failures + 1;
    const rest = Math.min(
      shortestRest * 2 ** Math.max(0, failures - 1),
      Math.max(shortestRest, LONGEST_REST_SECONDS),
    );
    const waiting = row !== undefined && row.age < rest;
    const underWay =
      row?.status === "queued" || row?.status === "sent" || (row?.status === "done" && waiting);

    const record = (call?: CallRequest): Promise<void> =>
      transact(db, async (tx) => {
        const next = { tries: tries + 1, failures, callId: null, triedAt: NOW };
        const won = await tx
          .insert(relayerErrands)
          .values({ id, ...next })
          .onConflictDoUpdate({
            target: relayerErrands.id,
            set: next,
            setWhere: eq(relayerErrands.tries, tries),
          });
        if (won.rowCount !== 1 || !call) return;
        await tx
          .update(relayerErrands)
          .set({ callId: await relayer.enqueue(tx, call) })
          .where(eq(relayerErrands.id, id));
      });
    return {
      state: underWay ? "underWay" : waiting ? "resting" : "due",
      send: record,
      postpone: () => record(),
    };
  };
}

/** Sends each errand that is due. One whose `prepare` gives nothing is asked again next time. */
export async function runErrands(
  runner: Runner,
  errands: { name: string; prepare: () => Promise<CallRequest | undefined> }[],
): Promise<void> {
  const errandOf = await readErrands(
    runner,
    errands.map(({ name }) => name),
  );
  await Promise.all(
    errands.map(async ({ name, prepare }) => {
      const errand = errandOf(name);
      if (errand.state !== "due") return;
      const call = await prepare().catch(async (err: unknown) => {
        runner.chain.log.warn({ err, errand: name }, "a call could not be prepared");
        await errand.postpone();
      });
      if (call) await errand.send(call);
    }),
  );
}
