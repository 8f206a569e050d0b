import { sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { usdToJson } from "@/lib/protocol/money";
import type { ApiStatsView } from "./views";

export async function readApiStats({ db }: Core, apiId: string): Promise<ApiStatsView> {
  const { rows } = await db.execute<Omit<ApiStatsView, "earnedUsd"> & { earned: string }>(sql`
    select * from (
      select coalesce(sum(to_usd(amount, decimals)), 0) as earned,
        count(*)::int as payments, count(distinct payer)::int as buyers
      from payments where scope = ${apiId} and status = 'settled'
    ) p, (
      select count(*)::int as calls,
        count(*) filter (where status >= 400 and error is distinct from 'payment_required')::int as failures
      from api_logs where api_id = ${apiId}
    ) l`);
  const { earned = "0", payments = 0, buyers = 0, calls = 0, failures = 0 } = rows[0] ?? {};
  return { earnedUsd: usdToJson(BigInt(earned)), payments, buyers, calls, failures };
}
