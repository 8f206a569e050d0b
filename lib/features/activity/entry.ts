import { and, type Column, gte, ilike, inArray, lt, or, type SQL } from "drizzle-orm";
import type { Db } from "@/lib/core/db/connect";
import { equalsIfGiven } from "@/lib/core/http/paging";
import type { ActivityStatus, ActivityView, StepView } from "./views";

/** One line of activity, with its amount still exact. */
export type Entry = Omit<ActivityView, "amount" | "amountUsd" | "createdAt"> & {
  amount: bigint;
  /** What it is worth, with any fee for a swap. */
  usd: bigint;
  createdAt: Date;
  steps: () => StepView[];
};

export type Filter = {
  account: string;
  id?: string;
  status?: ActivityStatus;
  network?: string;
  source?: string;
  /** An address or a transaction hash. */
  q?: string;
  from?: Date;
  to?: Date;
  cursor?: string;
  limit: number;
};

/** Gives the newest entries of one kind that pass the filter. */
export type Source = (db: Db, filter: Filter) => Promise<Entry[]>;

/** What follows an id's kind sorts by time, across kinds too. */
export function timeKey(id: string): string {
  return id.slice(id.indexOf("_") + 1);
}

type Columns = {
  idKind: string;
  id: Column;
  createdAt: Column;
  network: Column;
  transaction: Column;
  counterparty: Column;
};

export function commonConditions(
  columns: Columns,
  { id, network, q, from, to, cursor }: Filter,
): SQL | undefined {
  return and(
    equalsIfGiven(columns.id, id),
    equalsIfGiven(columns.network, network),
    q === undefined
      ? undefined
      : // Letter case means nothing in a hexadecimal hash, and is part of a Solana signature.
        or(inArray(columns.transaction, [q, q.toLowerCase()]), ilike(columns.counterparty, q)),
    from && gte(columns.createdAt, from),
    to && lt(columns.createdAt, to),
    cursor === undefined ? undefined : lt(columns.id, `${columns.idKind}_${timeKey(cursor)}`),
  );
}

export function step(
  title: string,
  at: Date | null,
  detail: string | null = null,
  state: StepView["state"] = "done",
): StepView {
  return { title, detail, at: at?.toISOString() ?? null, state };
}
