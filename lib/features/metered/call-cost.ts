import { alias } from "drizzle-orm/pg-core";
import { toUsd } from "@/lib/protocol/money";
import { meteredSpends, type Spend } from "./tables";

/** Joined by a call's `swapId`. */
export const swapSpends = alias(meteredSpends, "swap_spends");

/** What a call counts against limits, and the part of that which is the bridge's fee. */
export function costOf(spend: Spend | null, swap: Spend | null): { usd: bigint; feeUsd: bigint } {
  const price = spend ? toUsd(spend.amount, spend.decimals) : 0n;
  const swapFee = swap && swap.status !== "released" ? (swap.feeUsd ?? 0n) : 0n;
  return { usd: price + swapFee, feeUsd: swapFee + (spend?.feeUsd ?? 0n) };
}
