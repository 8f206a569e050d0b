import { sql } from "drizzle-orm";
import { NOW } from "../db/columns";
import type { Db } from "../db/connect";
import type { Signed } from "./identity";
import type { Purpose } from "./roster";
import { committeeFaults } from "./tables";

/** Counts a wrong share against the member that signed it, and keeps it as proof. */
export async function recordFault(
  db: Db,
  purpose: Purpose,
  identity: string,
  evidence: Signed,
): Promise<void> {
  await db
    .insert(committeeFaults)
    .values({ identity, purpose, count: 1, evidence })
    .onConflictDoUpdate({
      target: [committeeFaults.identity, committeeFaults.purpose],
      set: { count: sql`${committeeFaults.count} + 1`, evidence, lastAt: NOW },
    });
}
