import { sql } from "drizzle-orm";
import type { Db } from "../db/connect";
import { gasUse } from "./tables";

/** Stands for every caller that has neither a service key nor an account. */
export const ANONYMOUS = "anonymous";

/** Pays for what leaves a shielded pool, which must be tied to no account. */
export const SHIELDED = "shielded";
/** Exits and hops have their own, so that a flood of claims does not stop them. */
export const SHIELDED_EXITS = "shielded-exits";

/** `used` counts calls that are not mined yet at their gas limit. `dailyGas` is set where an admin has given a budget. */
export type GasStanding = { sponsor: string; network: string; used: number; dailyGas: number | null };

const TODAY = sql`(now() at time zone 'utc')::date`;

/** Splits a transaction's gas evenly among its calls. */
export async function chargeGas(
  tx: Db,
  sender: string,
  calls: { network: string; sponsor: string | null }[],
  gasUsed: number,
): Promise<void> {
  const network = calls[0]?.network;
  const shares = new Map<string, number>();
  for (const { sponsor } of calls)
    if (sponsor) shares.set(sponsor, (shares.get(sponsor) ?? 0) + Math.ceil(gasUsed / calls.length));
  if (!network || shares.size === 0) return;
  await tx
    .insert(gasUse)
    .values(
      [...shares.keys()]
        .toSorted()
        .map((sponsor) => ({ day: TODAY, network, sponsor, sender, gas: shares.get(sponsor) ?? 0 })),
    )
    .onConflictDoUpdate({
      target: [gasUse.day, gasUse.network, gasUse.sponsor, gasUse.sender],
      set: { gas: sql`${gasUse.gas} + excluded.gas` },
    });
}

/** Today's standing of every sponsor that has used gas on a network, or has a budget of its own. */
export async function readGasStandings(db: Db, network: string): Promise<GasStanding[]> {
  const { rows } = await db.execute<{ sponsor: string; used: string; daily_gas: string | null }>(sql`
    select sponsor, coalesce(used, 0) as used, daily_gas from (
      select sponsor, sum(gas) as used from (
        select sponsor, gas from gas_use where day = ${TODAY} and network = ${network}
        union all
        select sponsor, gas from relayer_calls where network = ${network} and status in ('queued', 'sent') and sponsor is not null
        union all
        select sponsor, max_fee from rail_submissions where network = ${network} and status in ('queued', 'sent') and sponsor is not null
      ) parts group by sponsor
    ) sums full join gas_budgets using (sponsor)`);
  return rows.map(({ sponsor, used, daily_gas }) => ({
    sponsor,
    network,
    used: Number(used),
    dailyGas: daily_gas === null ? null : Number(daily_gas),
  }));
}
