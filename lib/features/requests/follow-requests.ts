import { and, eq, gt } from "drizzle-orm";
import type { Address } from "viem";
import type { EvmNetwork } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import type { Desk } from "./desk";
import { chainRequests } from "./tables";

export function followRequests(
  { chain, watcher }: EvmNetwork,
  sender: Address,
  { purpose, decode }: Desk,
): void {
  const network = chain.network.id;
  const here = and(eq(chainRequests.network, network), eq(chainRequests.purpose, purpose));

  watcher.subscribe({
    logs: {
      filter: { address: [sender], topics: [] },
      apply: async (tx, logs) => {
        for (const log of logs) {
          const event = decode(log);
          if (!event) continue;
          const [block, transaction] = [Number(log.blockNumber), log.transactionHash ?? ""];
          if ("status" in event) {
            const answered = { status: event.status, answerBlock: block, answerTransaction: transaction };
            await tx
              .update(chainRequests)
              .set(answered)
              .where(and(here, eq(chainRequests.requestId, event.requestId)));
          } else {
            const { requestId, requester, due } = event;
            const request = {
              id: newId("req"),
              network,
              purpose,
              requestId,
              requester,
              dueKind: due.kind,
              due: due.value,
              block,
              transaction,
            };
            await tx
              .insert(chainRequests)
              .values({ ...request, status: "waiting" })
              .onConflictDoNothing();
          }
        }
      },
    },
    rewind: async (tx, block) => {
      await tx.delete(chainRequests).where(and(here, gt(chainRequests.block, block)));
      await tx
        .update(chainRequests)
        .set({ status: "waiting", answerBlock: null, answerTransaction: null })
        .where(and(here, gt(chainRequests.answerBlock, block)));
    },
  });
}
