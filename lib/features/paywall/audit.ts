import { count, gt, isNotNull } from "drizzle-orm";
import type { AuditContext, Violation } from "@/lib/core/audit/check";
import { VaultError } from "@/lib/core/vault/errors";
import { openHeaders } from "./secret-headers";
import { apiLogs, apis } from "./tables";

export async function* auditPaywall({ core, db }: AuditContext): AsyncIterable<Violation> {
  const repeats = await db
    .select({ paymentId: apiLogs.paymentId, responses: count() })
    .from(apiLogs)
    .where(isNotNull(apiLogs.paymentId))
    .groupBy(apiLogs.paymentId)
    .having(gt(count(), 1));
  for (const { paymentId, responses } of repeats) {
    yield { invariant: "responses", detail: `${paymentId} bought ${responses} responses` };
  }

  for (const api of await db.select().from(apis).where(isNotNull(apis.sealedHeaders))) {
    try {
      await openHeaders(core, api);
    } catch (error) {
      if (!(error instanceof VaultError)) throw error;
      yield { invariant: "secrets", detail: error.message };
    }
  }
}
