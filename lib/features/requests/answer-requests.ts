import { and, asc, eq, lte, or, type SQL, sql } from "drizzle-orm";
import type { Address } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import { TooEarlyError } from "@/lib/core/committee/collect-shares";
import type { Committee } from "@/lib/core/committee/committee";
import { CommitteeUnavailableError } from "@/lib/core/committee/find-group";
import type { Core, EvmNetwork } from "@/lib/core/core";
import { NOW, secondsFromNow } from "@/lib/core/db/columns";
import { transact } from "@/lib/core/db/transact";
import { readCursor } from "@/lib/core/watcher/blocks";
import { progressSignal } from "@/lib/core/watcher/watcher";
import type { Desk } from "./desk";
import { type ChainRequest, chainRequests } from "./tables";

const REQUESTS_PER_ROUND = 50;
/** Checking and storing an answer, beside its callback. */
const ANSWER_GAS = 500_000n;
const LONGEST_PAUSE_SECONDS = 300;
/** An answer that was mined and whose log is not seen by then was undone by a reorg, or missed. */
const RECHECK_SECONDS = 60;

type Office = EvmNetwork & { core: Core; committee: Committee; sender: Address; desk: Desk };

/** Answers every request that is due. While the committee is short of members, requests simply wait. */
export function answerRequests(office: Office): void {
  const { core, chain, desk } = office;
  const name = `${desk.purpose} requests ${chain.network.id}`;
  const loop = startLoop(core.log, name, 2000, async () => {
    const due = await findDue(office);
    await Promise.all(
      due.map((request) => (request.status === "sent" ? checkSent(office, request) : send(office, request))),
    );
  });
  core.signals.on(progressSignal(chain.network.id), loop.wake);
  core.loops.set(name, loop);
}

async function findDue({ chain, desk }: Office): Promise<ChainRequest[]> {
  const cursor = await readCursor(chain.db, chain.network.id);
  if (!cursor) return [];
  const { network, purpose, status, dueKind, due, retryAt } = chainRequests;
  const met = or(
    and(eq(dueKind, "height"), lte(due, BigInt(cursor.number))),
    and(eq(dueKind, "time"), lte(due, BigInt(cursor.timestamp))),
  );
  return chain.db
    .select()
    .from(chainRequests)
    .where(
      and(
        eq(network, chain.network.id),
        eq(purpose, desk.purpose),
        sql`${status} in ('waiting', 'sent')`,
        met,
        lte(retryAt, NOW),
      ),
    )
    .orderBy(sql`${status} = 'sent'`, asc(retryAt))
    .limit(REQUESTS_PER_ROUND);
}

function unchanged({ id, status, failures }: ChainRequest): SQL | undefined {
  return and(
    eq(chainRequests.id, id),
    eq(chainRequests.status, status),
    eq(chainRequests.failures, failures),
  );
}

async function send(office: Office, request: ChainRequest): Promise<void> {
  const { chain, relayer, sender, desk } = office;
  try {
    const { data, callbackGasLimit } = await desk.answer(office, request.requestId);
    await transact(chain.db, async (tx) => {
      if ((await tx.select().from(chainRequests).where(unchanged(request)).for("update")).length === 0)
        return;
      const gas = ANSWER_GAS + (BigInt(callbackGasLimit) * 17n) / 16n;
      const relayerCallId = await relayer.enqueue(tx, { to: sender, data, gas });
      await tx
        .update(chainRequests)
        .set({ status: "sent", relayerCallId, retryAt: NOW })
        .where(eq(chainRequests.id, request.id));
    });
  } catch (error) {
    if (error instanceof TooEarlyError || error instanceof CommitteeUnavailableError) return;
    chain.log.warn(
      { err: error, purpose: desk.purpose, requestId: String(request.requestId) },
      "a request was not answered",
    );
    await tryAgainLater(office, request);
  }
}

/** Sending again is safe: the contract takes one answer, and the relayer does not send a call that would revert. */
async function checkSent(office: Office, request: ChainRequest): Promise<void> {
  const [call] = await office.relayer.states(office.chain.db, [request.relayerCallId ?? ""]);
  const overdue = call?.status === "done" && Date.now() - request.retryAt.getTime() > RECHECK_SECONDS * 1000;
  if (!call || call.status === "failed" || overdue) await tryAgainLater(office, request);
}

async function tryAgainLater({ chain }: Office, request: ChainRequest): Promise<void> {
  const retryAt = secondsFromNow(Math.min(2 ** request.failures, LONGEST_PAUSE_SECONDS));
  await chain.db
    .update(chainRequests)
    .set({ status: "waiting", failures: request.failures + 1, retryAt })
    .where(unchanged(request));
}
