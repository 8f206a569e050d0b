import { and, eq, isNull, sql } from "drizzle-orm";
import { type Address, encodeFunctionData, zeroHash } from "viem";
import type { Core, EvmNetwork } from "@/lib/core/core";
import { lock, transact } from "@/lib/core/db/transact";
import { enqueue, type Task } from "@/lib/core/jobs";
import type { Rail } from "@/lib/core/rails/rail";
import { isStopped } from "@/lib/core/switches/switches";
import { meteredCalls, meteredSpends } from "@/lib/features/metered/tables";
import { FEEDBACK_TAGS, reputationRegistryAbi } from "@/lib/protocol/erc8004";
import { type AgentKey, agentKeys, feedbackCalls } from "./tables";

const FEEDBACK_GAS = 400_000n;
/** A call with no answer after this long died with its process. */
const ABANDONED_MS = 10 * 60_000;

/** Where feedback on this agent goes. Only tokens that the operator's own node showed in its own registry have such a place. */
export function registryFor(
  { evm }: Core,
  { token }: AgentKey,
): (EvmNetwork & { registry: Address }) | undefined {
  const network = evm.find(({ chain }) => chain.network.id === token?.network);
  const { agentRegistry, reputationRegistry } = network?.chain.network.contracts ?? {};
  if (!network || !reputationRegistry || token?.sealedRpcUrl || token?.contractAddress !== agentRegistry)
    return undefined;
  return { ...network, registry: reputationRegistry };
}

/** Each entry costs the operator gas, so real networks get one per agent for all the calls of ten minutes. */
function delaySeconds({ config }: Core): number {
  return config.local ? 1 : 600;
}

/** Notes agents' payments as the chain confirms them, so that no request waits for any of this. */
export function collectFeedback(core: Core, rail: Rail): void {
  rail.listen({
    confirmed: async (tx, uses) => {
      if (uses.length === 0) return;
      const paid = await tx
        .select({ callId: meteredCalls.id, agent: agentKeys })
        .from(meteredSpends)
        .innerJoin(meteredCalls, eq(meteredCalls.spendId, meteredSpends.id))
        .innerJoin(agentKeys, eq(agentKeys.id, meteredCalls.spenderId))
        .where(
          and(
            sql`${meteredSpends.nonce} = any(${sql.param(uses.map(({ nonce }) => nonce))})`,
            eq(meteredSpends.status, "spent"),
          ),
        );
      const rows = paid
        .filter(({ agent }) => agent.feedback && registryFor(core, agent))
        .map(({ callId, agent }) => ({ callId, agentKeyId: agent.id }));
      if (rows.length === 0 || (await isStopped(tx, "feedback"))) return;
      await tx.insert(feedbackCalls).values(rows).onConflictDoNothing();
      await enqueue(
        tx,
        giveFeedback.name,
        rows.map(({ agentKeyId }) => agentKeyId),
        { delaySeconds: delaySeconds(core) },
      );
    },
    rewind: async () => {},
  });
}

/** Reports an agent's waiting calls as one success rate. No URL or amount goes on chain. */
export const giveFeedback: Task<Core> = {
  name: "give_agent_feedback",
  run: (core, agentKeyId) =>
    transact(core.background.db, async (tx) => {
      await lock(tx, `feedback ${agentKeyId}`);
      const waiting = and(eq(feedbackCalls.agentKeyId, agentKeyId), isNull(feedbackCalls.relayerCallId));
      const [agent] = await tx.select().from(agentKeys).where(eq(agentKeys.id, agentKeyId));
      const place =
        agent?.feedback && !(await isStopped(tx, "feedback")) ? registryFor(core, agent) : undefined;
      if (!agent || !place) return void (await tx.delete(feedbackCalls).where(waiting));

      const calls = await tx
        .select({ id: meteredCalls.id, status: meteredCalls.status, createdAt: meteredCalls.createdAt })
        .from(feedbackCalls)
        .innerJoin(meteredCalls, eq(meteredCalls.id, feedbackCalls.callId))
        .where(waiting);
      const ended = calls.filter(
        ({ status, createdAt }) => status !== null || Date.now() - createdAt.getTime() > ABANDONED_MS,
      );
      if (ended.length < calls.length)
        await enqueue(tx, giveFeedback.name, [agentKeyId], { delaySeconds: delaySeconds(core) });
      if (ended.length === 0) return;

      const percent = Math.round(
        (100 * ended.filter(({ status }) => status !== null && status < 400).length) / ended.length,
      );
      const args = [BigInt(agent.agentId), BigInt(percent), 0, ...FEEDBACK_TAGS, "", "", zeroHash] as const;
      const data = encodeFunctionData({ abi: reputationRegistryAbi, functionName: "giveFeedback", args });
      const relayerCallId = await place.relayer.enqueue(tx, { to: place.registry, data, gas: FEEDBACK_GAS });
      await tx
        .update(feedbackCalls)
        .set({ relayerCallId })
        .where(sql`${feedbackCalls.callId} = any(${sql.param(ended.map(({ id }) => id))})`);
    }),
};
