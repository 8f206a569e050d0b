import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import type { Hex } from "viem";
import type { Block } from "./anvil";

/** One line of the journal: a block mined since the checkpoint, and its signed transactions. */
export type JournalEntry = { block: Block; raw: Hex[] };

export function appendToJournal(path: string, entry: JournalEntry): void {
  appendFileSync(path, `${JSON.stringify(entry)}\n`, { flush: entry.raw.length > 0 });
}

export function clearJournal(path: string): void {
  writeFileSync(path, "");
}

/** The blocks that descend from `head`, oldest first. Older ones, and a line cut short by a crash, are skipped. */
export function readJournal(path: string, head: Hex): JournalEntry[] {
  const entries: JournalEntry[] = [];
  for (const line of existsSync(path) ? readFileSync(path, "utf8").split("\n") : []) {
    const entry = parseLine(line);
    if (entry?.block.parentHash === (entries.at(-1)?.block.hash ?? head)) entries.push(entry);
  }
  return entries;
}

function parseLine(line: string): JournalEntry | null {
  try {
    return JSON.parse(line) as JournalEntry;
  } catch {
    return null;
  }
}
