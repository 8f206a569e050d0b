import { type SQL, sql } from "drizzle-orm";
import {
  bigint,
  numeric,
  type PgBigInt53BuilderInitial,
  type PgNumericBigIntBuilderInitial,
  type PgTimestampBuilderInitial,
  timestamp,
} from "drizzle-orm/pg-core";
import { v7 } from "uuid";

/** An amount in base units, or any other uint256. */
export function units(name: string): PgNumericBigIntBuilderInitial<string> {
  return numeric(name, { precision: 78, scale: 0, mode: "bigint" });
}

/** A block number or a nonce. */
export function ordinal(name: string): PgBigInt53BuilderInitial<string> {
  return bigint(name, { mode: "number" });
}

export function instant(name: string): PgTimestampBuilderInitial<string> {
  return timestamp(name, { withTimezone: true });
}

export const NOW: SQL = sql`now()`;

/** A time by the database's clock, which all replicas share. */
export function secondsFromNow(seconds: number): SQL {
  return sql`now() + make_interval(secs => ${seconds})`;
}

/** Ids of one kind sort by when they were made, so an id also serves as a list's cursor. */
export function newId(kind: string): string {
  return `${kind}_${v7().replaceAll("-", "")}`;
}

/** Sorts before every id that is made from this time on, and after every earlier one. */
export function idAt(kind: string, timeMs: number): string {
  return `${kind}_${Math.max(0, timeMs).toString(16).padStart(12, "0")}`;
}

/** Whether a "last used" time is due to be written again. Once a minute keeps a busy key's row from being a bottleneck. */
export function isStale(lastUsedAt: Date | null): boolean {
  return lastUsedAt === null || Date.now() - lastUsedAt.getTime() > 60_000;
}
