import { inArray, sql } from "drizzle-orm";
import type { Db } from "../db/connect";
import { type HoldState, ledgerCounters } from "./tables";

/** A balance as the chain showed it at one block. */
export type Funds = { balance: bigint; block: number };

export type Line = { counter: string; amount: bigint } & (
  | {
      /** Spent plus held may not pass this. `null` only counts. */
      cap: bigint | null;
    }
  | {
      /** Open holds, plus captures too recent for this balance to show, may not pass it. */
      funds: Funds;
    }
);

export class HoldRefusedError extends Error {
  override readonly name = "HoldRefusedError";
  readonly counter: string;
  /** What already counts against the limit or the balance. */
  readonly used: bigint;

  constructor(counter: string, used: bigint) {
    super(`${counter} has no room`);
    this.counter = counter;
    this.used = used;
  }
}

/** Holds every line or none, in one statement. Throws for the first line, in the order given, with no room. */
export async function hold(db: Db, id: string, lines: Line[]): Promise<void> {
  const rows = lines.map((line, position) => ({
    position,
    counter: line.counter,
    amount: line.amount.toString(),
    ...("funds" in line
      ? { balance: line.funds.balance.toString(), block: line.funds.block }
      : { cap: line.cap?.toString() }),
  }));
  const result = await db.execute<{ full_counter: string; used: string }>(
    sql`select full_counter, used from ledger_hold(${id}, ${JSON.stringify(rows)}::jsonb)`,
  );
  const [refusal] = result.rows;
  if (refusal) throw new HoldRefusedError(refusal.full_counter, BigInt(refusal.used));
}

export type Move = {
  id: string;
  state: HoldState;
  block?: number | null;
  /** Captures only this part of each line, rounded up, and frees the rest. */
  share?: { taken: bigint; of: bigint };
};

/**
 * Captures or releases holds, or reopens them after a reorg. Safe to repeat.
 * Make one call per transaction, after other row locks: that order is what keeps deadlocks out.
 */
export async function moveHolds(db: Db, moves: Move[]): Promise<void> {
  if (moves.length === 0) return;
  const rows = moves.map(({ share, ...move }) => ({
    ...move,
    taken: share?.taken.toString(),
    whole: share?.of.toString(),
  }));
  await db.execute(sql`select ledger_move(${JSON.stringify(rows)}::jsonb)`);
}

/** What counts against a balance that was read at `block`: open holds, and captures that it does not show yet. */
export async function readUsed(db: Db, counter: string, block: number): Promise<bigint> {
  const { rows } = await db.execute<{ used: string }>(sql`
    select held + (select coalesce(sum(spent), 0) from ledger_entries where counter = ${counter} and block > ${block}) as used
    from ledger_counters where id = ${counter}`);
  return BigInt(rows[0]?.used ?? 0);
}

export type Totals = { held: bigint; spent: bigint };

/** Reads counters in one snapshot. One that was never held against is zero. */
export async function readCounters(db: Db, ids: string[]): Promise<(id: string) => Totals> {
  const rows = await db.select().from(ledgerCounters).where(inArray(ledgerCounters.id, ids));
  const byId = new Map(rows.map(({ id, ...totals }) => [id, totals]));
  return (id) => byId.get(id) ?? { held: 0n, spent: 0n };
}

/** The share of its hold that a payment takes, where it was held for a maximum. */
export function shareOf({ amount, maxAmount }: { amount: bigint; maxAmount: bigint | null }): Move["share"] {
  return maxAmount === null ? undefined : { taken: amount, of: maxAmount };
}
