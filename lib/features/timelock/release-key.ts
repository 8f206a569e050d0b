import type { Hex } from "viem";
import { TooEarlyError } from "@/lib/core/committee/collect-shares";
import type { Core } from "@/lib/core/core";
import { waitUntil } from "@/lib/core/db/wait-until";
import { invalidRequest } from "@/lib/core/http/errors";
import { progressSignal } from "@/lib/core/watcher/watcher";
import { latestBlock, requireCommittee } from "@/lib/features/requests/committee-key";
import { type Condition, encodeCondition, isMet } from "@/lib/protocol/timelock/condition";

/** A condition that is met is only a few blocks from being confirmed, which is worth waiting for. */
const CONFIRMATION_WAIT_MS = 6000;

export function toCondition(kind: Condition["kind"], text: string): Condition {
  if (/^\d{1,20}$/.test(text)) return { kind, value: BigInt(text) };
  throw invalidRequest({
    path: kind,
    message: kind === "height" ? "expected a block number" : "expected Unix seconds",
  });
}

/** The key to everything sealed to a condition. The members decide; the check here only spares them, and holds back a stored key after a reorg. */
export async function releaseKey(
  core: Core,
  network: string,
  condition: Condition,
  signal: AbortSignal,
): Promise<Hex> {
  const { committee, chain } = requireCommittee(core, network);
  const request = {
    purpose: "blocklock",
    chainId: chain.network.chainId,
    condition: encodeCondition(condition),
  } as const;

  const signature = await waitUntil(
    core.signals,
    progressSignal(chain.network.id),
    { timeoutMs: CONFIRMATION_WAIT_MS, signal },
    async () => {
      const block = await latestBlock(chain);
      if (!isMet(condition, block)) {
        const now = condition.kind === "height" ? block.number : block.timestamp;
        throw new TooEarlyError(
          `This key comes out at ${condition.kind} ${condition.value}, and ${chain.network.name} is at ${now}.`,
        );
      }
      return committee.sign(request).catch((error: unknown) => {
        if (error instanceof TooEarlyError) return undefined;
        throw error;
      });
    },
  );
  if (!signature)
    throw new TooEarlyError(
      "The condition is met, and the committee is waiting for the block to be confirmed.",
    );
  return signature;
}
