import { sql } from "drizzle-orm";
import type { AuditContext, Violation } from "../audit/check";

/** Replays the entries, which are the record; counters and hold states are only summaries of them. */
export async function* auditLedger({ db }: AuditContext): AsyncIterable<Violation> {
  const overspent = await db.execute<{ counter: string; used: string; cap: string }>(sql`
    select counter, used, cap from (
      select counter, cap, sum(held + spent) over (partition by counter order by id) as used from ledger_entries
    ) running where used > cap`);
  for (const { counter, used, cap } of overspent.rows) {
    yield { invariant: "limits", detail: `${counter} reached ${used}, past its limit of ${cap}` };
  }

  const drifted = await db.execute<{ id: string }>(sql`
    select coalesce(c.id, e.counter) as id from ledger_counters c
    full join (select counter, sum(held) as held, sum(spent) as spent from ledger_entries group by counter) e
      on e.counter = c.id
    where coalesce(c.held, 0) <> coalesce(e.held, 0) or coalesce(c.spent, 0) <> coalesce(e.spent, 0)`);
  for (const { id } of drifted.rows)
    yield { invariant: "limits", detail: `${id} differs from the sum of its entries` };

  const misstated = await db.execute<{ id: string; state: string }>(sql`
    select h.id, h.state from ledger_holds h
    left join (select hold_id, sum(held) as held, sum(spent) as spent from ledger_entries group by hold_id) e
      on e.hold_id = h.id
    where e.hold_id is null or (h.state = 'open') <> (e.held > 0) or (h.state = 'captured') <> (e.spent > 0)`);
  for (const { id, state } of misstated.rows) {
    yield { invariant: "holds", detail: `hold ${id} is ${state}, which its entries do not show` };
  }
}
