import { and, eq, gt, lt, ne, or, type SQL, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/pg-core";
import { keptFor } from "@/lib/core/async/memoize";
import type { Core } from "@/lib/core/core";
import { secondsFromNow } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import type { Rail } from "@/lib/core/rails/rail";
import { payments } from "./tables";

const FRESH_MS = 1000;
const LATE_SECONDS = 15;
const WARY_SECONDS = 600;

const recent = keptFor<Promise<boolean>>(FRESH_MS);

/** False while a payment given on credit is late, and for ten minutes after one that expired unsent. */
export function isSettlingFlowing({ db }: Core, rail: Rail): Promise<boolean> {
  return recent(rail, () => readFlowing(db, rail));
}

async function readFlowing(db: Db, { network }: Rail): Promise<boolean> {
  const { id, blockTimeMs, confirmations } = network;
  const lateSeconds = LATE_SECONDS + ((confirmations + 1) * blockTimeMs) / 1000;
  const trouble = or(
    sql`${payments.status} = 'settling' and ${lt(payments.submittedAt, secondsFromNow(-lateSeconds))}`,
    sql`${payments.status} = 'failed' and ${payments.deferred} and ${payments.reason} = 'expired'
      and ${gt(payments.submittedAt, secondsFromNow(-WARY_SECONDS))}`,
  );
  return (
    (await db.$count(payments, and(eq(payments.network, id), eq(payments.deferred, true), trouble))) === 0
  );
}

/** Holds for a payment whose payer has never failed to pay its API for an answer. An expiry is the operator's failure. */
export function hasNeverDefaulted(db: Db): SQL {
  const earlier = alias(payments, "earlier");
  const defaults = db
    .select({ id: earlier.id })
    .from(earlier)
    .where(
      and(
        eq(earlier.scope, payments.scope),
        eq(earlier.payer, payments.payer),
        sql`${earlier.deferred} and ${earlier.status} = 'failed'`,
        ne(earlier.reason, "expired"),
      ),
    );
  return sql`not exists ${defaults}`;
}
