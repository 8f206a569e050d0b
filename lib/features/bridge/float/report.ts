import { min } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { Gauges, Reading } from "@/lib/core/telemetry/metrics";
import { toUsd, usdToJson } from "@/lib/protocol/money";
import { floatPayouts, OPEN_PAYOUT, type Payout } from "../tables";
import type { FloatView, PayoutView } from "../views";
import { readStanding } from "./funds";
import { floatAssets } from "./wallets";

const SHOWN_PAYOUTS = 100;

export function readFloat(core: Core): Promise<FloatView[]> {
  return Promise.all(
    floatAssets(core).map(async (asset) => {
      const { rail, token, address } = asset;
      const where = { network: rail.network.id, token: token.symbol, asset: token.address, address };
      const standing = await readStanding(core, asset).catch(() => undefined);
      if (!standing) return { ...where, balanceUsd: null, reservedUsd: null, freeUsd: null };
      const dollars = (amount: bigint): number => usdToJson(toUsd(amount, token.decimals));
      const { funds, free } = standing;
      return {
        ...where,
        balanceUsd: dollars(funds.balance),
        reservedUsd: dollars(funds.balance - free),
        freeUsd: dollars(free > 0n ? free : 0n),
      };
    }),
  );
}

/** The oldest first, since those are the ones that are stuck. */
export async function readOpenPayouts({ db }: Core): Promise<PayoutView[]> {
  const open = db.select().from(floatPayouts).where(OPEN_PAYOUT).orderBy(floatPayouts.id);
  return (await open.limit(SHOWN_PAYOUTS)).map(toPayoutView);
}

export function toPayoutView(payout: Payout): PayoutView {
  const { id, kind, status, network, asset, payTo: to, amount, transaction, problem, createdAt } = payout;
  const leg = { network, asset, amount: String(amount), transaction };
  return { id, kind, status, ...leg, to, problem, createdAt: createdAt.toISOString() };
}

export const floatGauges: Gauges = {
  labels: ["network", "token", "address"],
  help: {
    float_balance_usd: "What the bridge's float holds",
    float_free_usd: "What of that is not reserved for an order",
    float_oldest_seconds: "How long its oldest reservation has been open",
  },
  read: async (core) => {
    const { network, asset, createdAt } = floatPayouts;
    const [views, open] = await Promise.all([
      readFloat(core),
      core.db
        .select({ network, asset, since: min(createdAt) })
        .from(floatPayouts)
        .where(OPEN_PAYOUT)
        .groupBy(network, asset),
    ]);
    const readings = (valueOf: (view: FloatView) => number | null): Reading[] =>
      views.flatMap((view) => {
        const labels = { network: view.network, token: view.token, address: view.address };
        const value = valueOf(view);
        return value === null ? [] : { labels, value };
      });
    return {
      float_balance_usd: readings(({ balanceUsd }) => balanceUsd),
      float_free_usd: readings(({ freeUsd }) => freeUsd),
      float_oldest_seconds: readings((view) => {
        const since = open.find((row) => row.network === view.network && row.asset === view.asset)?.since;
        return since ? (Date.now() - since.getTime()) / 1000 : 0;
      }),
    };
  },
};
