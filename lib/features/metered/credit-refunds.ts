import { and, eq } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { moveHolds } from "@/lib/core/ledger/ledger";
import type { Order } from "@/lib/features/bridge/tables";
import { meteredSpends } from "./tables";

/** What the bridge has sent back to a key's wallet was not spent, so it stops counting against the limits. */
export async function creditRefunds(tx: Db, orders: Order[]): Promise<void> {
  const ids: string[] = [];
  for (const { network, asset, payer, nonce, returnTransaction } of orders) {
    const refunded = await tx
      .update(meteredSpends)
      .set({ status: "released", refundTransaction: returnTransaction })
      .where(
        and(
          eq(meteredSpends.nonce, nonce),
          eq(meteredSpends.payer, payer),
          eq(meteredSpends.asset, asset),
          eq(meteredSpends.network, network),
          eq(meteredSpends.status, "spent"),
        ),
      )
      .returning({ id: meteredSpends.id });
    ids.push(...refunded.map(({ id }) => id));
  }
  await moveHolds(
    tx,
    ids.map((id) => ({ id, state: "released" })),
  );
}
