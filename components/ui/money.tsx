import type { ReactNode } from "react";
import { formatUsd, parseUsd } from "@/lib/protocol/money";

/** A `…Usd` field of the API, or the exact `bigint` that `parseUsd` makes of one. */
export type Usd = number | string | bigint;

export function dollars(usd: Usd): string {
  return formatUsd(typeof usd === "bigint" ? usd : parseUsd(usd));
}

export function sumUsd(amounts: number[]): bigint {
  return amounts.reduce((sum, amount) => sum + parseUsd(amount), 0n);
}

export function Money({ usd }: { usd: Usd }): ReactNode {
  return <span className="whitespace-nowrap tabular-nums">{dollars(usd)}</span>;
}
