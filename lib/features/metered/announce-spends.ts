import { eq, sql } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { announce } from "@/lib/features/webhooks/announce";
import { toUsd, usdToJson } from "@/lib/protocol/money";
import { meteredCalls, meteredSpends } from "./tables";

/** Tells buyers of payments that the chain has just decided. A withdrawal has no call, and is not one of them. */
export async function announceSpends(tx: Db, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  const rows = await tx
    .select({ spend: meteredSpends, call: meteredCalls })
    .from(meteredSpends)
    .innerJoin(meteredCalls, eq(meteredCalls.spendId, meteredSpends.id))
    .where(sql`${meteredSpends.id} = any(${sql.param(ids)})`);
  await announce(
    tx,
    rows.map(({ spend, call }) => {
      const { payer, payTo, asset, network, transaction, keyId } = spend;
      const amounts = {
        amount: spend.amount.toString(),
        amountUsd: usdToJson(toUsd(spend.amount, spend.decimals)),
      };
      const reason = spend.status === "spent" ? null : "not_collected";
      const agentKeyId = call.spenderId === keyId ? null : call.spenderId;
      const resource = `${call.method} ${call.url}`;
      return {
        account: call.account,
        type: reason ? "payment.failed" : "payment.settled",
        occurrence: spend.id,
        data: {
          role: "buyer",
          id: call.id,
          keyId,
          agentKeyId,
          resource,
          payer,
          payTo,
          ...amounts,
          asset,
          network,
          transaction,
          reason,
        },
      };
    }),
  );
}
