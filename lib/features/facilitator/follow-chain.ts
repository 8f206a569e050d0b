import { and, eq, gt, isNull, lt, lte, or, sql } from "drizzle-orm";
import { NOW } from "@/lib/core/db/columns";
import { authorizationKey, type Rail } from "@/lib/core/rails/rail";
import { decideExpiry } from "@/lib/core/rails/decide-expiry";
import { concludePayments, type Outcome, outcomeOfUse } from "./conclude-payments";
import { payments } from "./tables";

/** Ends payments as the chain decides them: used, cancelled or expired. Frees the claims of dead processes too. */
export function followChain(rail: Rail): void {
  const here = eq(payments.network, rail.network.id);
  const open = sql`${payments.status} in ('claimed', 'settling')`;

  rail.listen({
    confirmed: async (tx, uses, block) => {
      const used = sql`${payments.nonce} = any(${sql.param(uses.map((use) => use.nonce))})`;
      const expired = and(lte(payments.validBefore, BigInt(block.timestamp)), isNull(payments.via));
      const abandoned = and(eq(payments.status, "claimed"), lt(payments.leaseUntil, NOW));
      const rows = await tx
        .select({ payment: payments, abandoned: sql<boolean>`${abandoned}` })
        .from(payments)
        .where(and(here, or(used, and(open, or(expired, abandoned)))))
        .orderBy(payments.id)
        .for("update");

      const useOf = new Map(uses.map((use) => [authorizationKey(use), use]));
      const outcomes = await Promise.all(
        rows.map(async ({ payment, abandoned: isAbandoned }): Promise<Outcome[]> => {
          const isOpen = payment.status === "claimed" || payment.status === "settling";
          const use =
            useOf.get(authorizationKey(payment)) ??
            (isOpen && !payment.via ? await decideExpiry(rail, payment, block) : undefined);
          if (use === "expired") return [{ payment, status: "failed", reason: "expired" }];
          if (use) return [outcomeOfUse(payment, use)];
          return isAbandoned ? [{ payment, status: "released", reason: "interrupted" }] : [];
        }),
      );
      await concludePayments(tx, outcomes.flat());
    },

    rewind: async (tx, block) => {
      const undone = await tx
        .select()
        .from(payments)
        .where(and(here, gt(payments.block, block)))
        .orderBy(payments.id)
        .for("update");
      await concludePayments(
        tx,
        undone.map((payment) => ({ payment, status: "settling" })),
      );
    },
  });
}
