import { sql } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { lock, transact } from "@/lib/core/db/transact";

/** Replaces the rows of each hour that has new ones by their sum. Readers see the same totals before and after. */
export function mergeFigures(db: Db): Promise<void> {
  return transact(db, async (tx) => {
    await lock(tx, "merge figures");
    await tx.execute(sql`
      with taken as (
        delete from hourly_figures
        where (account, hour) in (select account, hour from hourly_figures where not merged)
        returning *
      )
      insert into hourly_figures (account, hour, earned, spent, calls, failures, merged)
      select account, hour, sum(earned), sum(spent), sum(calls), sum(failures), true from taken group by account, hour`);
  });
}
