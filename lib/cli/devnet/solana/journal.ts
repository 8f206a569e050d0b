import { appendFileSync, existsSync, readFileSync, truncateSync } from "node:fs";
import type { Anchor } from "./slots";

export type StoredAccount = { lamports: number; owner: string; executable: boolean; data: string };

export type Landed = {
  signature: string;
  nonce: string;
  /** In base64. */
  transaction: string;
  version: "legacy" | 0;
  addresses: string[];
  slot: number;
  blockTime: number;
  meta: {
    err: unknown;
    fee: number;
    preBalances: number[];
    postBalances: number[];
    logMessages: string[];
    computeUnitsConsumed: number;
  };
};

/** One line. `accounts` are as they are from then on, so a start runs no transaction again. */
export type Entry = { anchor?: Anchor; landed?: Landed; accounts?: Record<string, StoredAccount | null> };

export function appendEntry(path: string, entry: Entry): void {
  appendFileSync(path, `${JSON.stringify(entry)}\n`, { flush: true, mode: 0o600 });
}

/** A last line that a crash cut short was never answered for, and is removed. */
export function* readEntries(path: string): Generator<Entry> {
  if (!existsSync(path)) return;
  const bytes = readFileSync(path);
  let start = 0;
  for (let end; (end = bytes.indexOf("\n", start)) >= 0; start = end + 1)
    yield JSON.parse(bytes.toString("utf8", start, end)) as Entry;
  truncateSync(path, start);
}
