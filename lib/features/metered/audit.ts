import { eq } from "drizzle-orm";
import type { AuditContext, Violation } from "@/lib/core/audit/check";
import type { Core } from "@/lib/core/core";
import type { Db } from "@/lib/core/db/connect";
import { ledgerHolds } from "@/lib/core/ledger/tables";
import { authorizationKey } from "@/lib/core/rails/rail";
import { amountTaken, HOLD_STATE, UNSEEN } from "./follow-chain";
import { meteredSpends, meteredWallets } from "./tables";
import { openWallet } from "./wallet";

export async function* auditSpends({ db, chains }: AuditContext): AsyncIterable<Violation> {
  for (const { rail, uses, timestamp, height } of chains) {
    const rows = await db
      .select({ spend: meteredSpends, hold: ledgerHolds.state })
      .from(meteredSpends)
      .leftJoin(ledgerHolds, eq(ledgerHolds.id, meteredSpends.id))
      .where(eq(meteredSpends.network, rail.network.id));

    for (const { spend, hold } of rows) {
      const { id, status } = spend;
      const use = uses.get(authorizationKey(spend));
      const paid = use !== undefined && amountTaken(use, spend) !== undefined;
      const usable = use === undefined && spend.transaction !== UNSEEN && spend.validBefore > timestamp;
      if (
        status === "spent" &&
        spend.transaction !== UNSEEN &&
        !(paid && use.transaction === spend.transaction && use.transfer?.amount === spend.amount)
      ) {
        yield { invariant: "transfers", detail: `${id} is spent, but the chain shows no such transfer` };
      }
      if (paid && status !== "spent" && !spend.refundTransaction)
        yield { invariant: "transfers", detail: `${id} is ${status}, but ${use.transaction} paid it` };
      if (status === "released" && usable)
        yield { invariant: "holds", detail: `${id} is released while its authorization can be used` };
      if (status === "held" && !usable && !(await rail.outlives?.(spend, height)))
        yield { invariant: "holds", detail: `${id} is still held, though the chain has decided it` };
      if (hold !== HOLD_STATE[status])
        yield { invariant: "holds", detail: `${id} is ${status}, but its hold is ${hold}` };
    }
  }
}

/** Opens every wallet, for the audit to search for. That also proves that the master key opens them all. */
export async function walletSecrets(core: Core, db: Db): Promise<string[]> {
  return Promise.all((await db.select().from(meteredWallets)).map((wallet) => openWallet(core, wallet)));
}
