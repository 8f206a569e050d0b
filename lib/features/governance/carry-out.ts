import { and, eq, isNull, type SQL } from "drizzle-orm";
import { encodeFunctionData, zeroAddress } from "viem";
import { startLoop } from "@/lib/core/async/loop";
import type { Committee } from "@/lib/core/committee/committee";
import { trySign } from "@/lib/core/committee/try-sign";
import type { Core } from "@/lib/core/core";
import { transact } from "@/lib/core/db/transact";
import { runErrands } from "@/lib/core/relayer/errands";
import type { RouterNetwork } from "@/lib/features/swaps/routers";
import { governanceAbi } from "@/lib/protocol/swaps/abi";
import { changeCalldata, decodeMotion } from "@/lib/protocol/swaps/governance";
import { type RouterState, readRouter } from "./read-router";
import { type Proposal, proposals } from "./tables";

/** Storing an upgrade's calldata, and running it, can take this much. */
const CHANGE_GAS = 4_000_000n;

/** Sends a proposal once enough operators have approved it, and executes an upgrade once its time has come. */
export function carryOut(core: Core, committee: Committee, target: RouterNetwork): void {
  const { network, db } = target.chain;
  const name = `governance ${network.id}`;
  const loop = startLoop(core.log, name, Math.max(1000, 3 * network.blockTimeMs), async () => {
    const [pending] = await db
      .select()
      .from(proposals)
      .where(and(eq(proposals.network, network.id), eq(proposals.status, "pending")));
    const state = await readRouter(target);
    if (pending)
      await (pending.callId
        ? checkSent(target, pending, pending.callId)
        : send(committee, target, pending, state));

    const { implementation, time } = state.scheduled;
    if (implementation === zeroAddress || state.now < time) return;
    const call = {
      to: target.router,
      data: encodeFunctionData({ abi: governanceAbi, functionName: "executeUpgrade" }),
      gas: CHANGE_GAS,
    };
    await runErrands(target, [{ name: `upgrade ${implementation} ${time}`, prepare: async () => call }]);
  });
  core.loops.set(name, loop);
}

function unchanged({ id, callId }: Proposal): SQL | undefined {
  return and(
    eq(proposals.id, id),
    eq(proposals.status, "pending"),
    callId ? eq(proposals.callId, callId) : isNull(proposals.callId),
  );
}

async function send(
  committee: Committee,
  { chain, relayer, router }: RouterNetwork,
  proposal: Proposal,
  state: RouterState,
): Promise<void> {
  const motion = decodeMotion(proposal.message);
  const tooNear = motion.action === "schedule" && motion.time < state.now + state.delay;
  // Executing an upgrade uses no nonce, but leaves nothing for a message that names it as pending.
  const overtaken =
    motion.nonce <= state.nonce || ("pending" in motion && motion.pending !== state.scheduled.implementation);
  if (overtaken || tooNear)
    return void (await chain.db.update(proposals).set({ status: "lapsed" }).where(unchanged(proposal)));

  const signature = await trySign(committee, {
    purpose: "upgrade",
    chainId: motion.chainId,
    message: proposal.message,
  });
  if (!signature) return;
  await transact(chain.db, async (tx) => {
    if ((await tx.select().from(proposals).where(unchanged(proposal)).for("update")).length === 0) return;
    const callId = await relayer.enqueue(tx, {
      to: router,
      data: changeCalldata(motion, signature),
      gas: CHANGE_GAS,
    });
    await tx.update(proposals).set({ callId }).where(eq(proposals.id, proposal.id));
  });
}

async function checkSent(
  { chain, relayer }: RouterNetwork,
  proposal: Proposal,
  callId: string,
): Promise<void> {
  const [call] = await relayer.states(chain.db, [callId]);
  if (call?.status !== "done" && call?.status !== "failed") return;
  const ending =
    call.status === "done"
      ? ({ status: "passed", transaction: call.hash } as const)
      : ({ status: "lapsed" } as const);
  await chain.db.update(proposals).set(ending).where(unchanged(proposal));
}
