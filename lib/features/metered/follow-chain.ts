import { and, eq, gt, lte, or, sql } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { moveHolds, shareOf } from "@/lib/core/ledger/ledger";
import { authorizationKey, type Rail, type Use } from "@/lib/core/rails/rail";
import { decideExpiry } from "@/lib/core/rails/decide-expiry";
import { announceSpends } from "./announce-spends";
import { meteredSpends, type Spend, type SpendStatus } from "./tables";

export const HOLD_STATE = { held: "open", spent: "captured", released: "released" } as const;

type Decision = { spend: Spend; status: SpendStatus; transaction?: string; block?: number; amount?: bigint };

/** Stands for the transaction of a Permit2 payment that was sent in a way that cannot be read. */
export const UNSEEN = "unknown";

/** What a use took of a spend, if it paid it. One that cannot be read is taken to have paid it in full. */
export function amountTaken(
  { transfer, opaque }: Use,
  { payTo, amount, maxAmount }: Spend,
): bigint | undefined {
  if (opaque) return maxAmount ?? amount;
  if (transfer?.to !== payTo) return undefined;
  return (maxAmount === null ? transfer.amount === amount : transfer.amount <= maxAmount)
    ? transfer.amount
    : undefined;
}

/** Only the chain ends a spend, by showing it used, cancelled or expired. What the seller answered does not count. */
export function followChain(rail: Rail): void {
  const here = eq(meteredSpends.network, rail.network.id);

  rail.listen({
    confirmed: async (tx, uses, block) => {
      const used = sql`${meteredSpends.nonce} = any(${sql.param(uses.map((use) => use.nonce))})`;
      const expired = and(
        sql`${meteredSpends.status} = 'held'`,
        lte(meteredSpends.validBefore, BigInt(block.timestamp)),
      );
      const spends = await tx
        .select()
        .from(meteredSpends)
        .where(and(here, or(used, expired)));

      const useOf = new Map(uses.map((use) => [authorizationKey(use), use]));
      const decisions = await Promise.all(
        spends.map(async (spend): Promise<Decision[]> => {
          const use = useOf.get(authorizationKey(spend)) ?? (await decideExpiry(rail, spend, block));
          if (use && use !== "expired") {
            const amount = amountTaken(use, spend);
            if (amount)
              return [
                { spend, status: "spent", transaction: use.transaction || UNSEEN, block: use.block, amount },
              ];
          }
          return use && spend.status === "held" ? [{ spend, status: "released", block: block.number }] : [];
        }),
      );
      await decide(tx, decisions.flat());
    },

    rewind: async (tx, block) => {
      const undone = await tx
        .select()
        .from(meteredSpends)
        .where(and(here, gt(meteredSpends.block, block)));
      await decide(
        tx,
        undone.map((spend) => ({ spend, status: "held" })),
      );
    },
  });
}

async function decide(tx: Db, decisions: Decision[]): Promise<void> {
  if (decisions.length === 0) return;
  const changes = decisions.map(({ spend, amount = spend.maxAmount ?? spend.amount, ...change }) => ({
    id: spend.id,
    ...change,
    amount: String(amount),
  }));
  await tx.execute(sql`
    update metered_spends s
    set status = c.status, transaction = c.transaction, block = c.block, amount = c.amount, refund_transaction = null,
      decided_at = coalesce(s.decided_at, now())
    from jsonb_to_recordset(${JSON.stringify(changes)}::jsonb) c(id text, status text, transaction text, block bigint, amount numeric)
    where s.id = c.id and s.id = any(${sql.param(changes.map(({ id }) => id))})`);
  await announceSpends(
    tx,
    changes.filter(({ status }) => status !== "held").map(({ id }) => id),
  );
  await moveHolds(
    tx,
    decisions.map(({ spend, status, block, amount = spend.amount }) => ({
      id: spend.id,
      state: HOLD_STATE[status],
      block: status === "spent" ? block : null,
      share: shareOf({ ...spend, amount }),
    })),
  );
}
