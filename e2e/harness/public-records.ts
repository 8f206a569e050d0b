import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { toHex } from "viem";
import type { Chain } from "./chain";
import { readRows, spellingsOf } from "./leak-search";
import type { Stack } from "./stack";

/** Each single event, transaction, row and line, by the place that holds it. */
export type Records = Record<string, string[]>;

export async function readRecords(stack: Stack, chain: Chain): Promise<Records> {
  const events = await chain.rpc<{ transactionHash: string }[]>("eth_getLogs", { fromBlock: toHex(0) });
  const hashes = [...new Set(events.map(({ transactionHash }) => transactionHash))];
  const transactions = await Promise.all(hashes.map((hash) => chain.rpc("eth_getTransactionByHash", hash)));
  const folder = join(stack.instance.dataDir, "logs");
  const logs = readdirSync(folder).map((name) => readFileSync(join(folder, name), "latin1"));
  return {
    events: events.map((event) => JSON.stringify(event)),
    calldata: transactions.map((transaction) => JSON.stringify(transaction)),
    database: await readRows(stack),
    logs: [stack.instance.logs(), ...logs].flatMap((text) => text.split("\n")),
  };
}

/** Whether a record holds any of these. A number or a hex string is looked for in all its spellings. */
export function holdsAny(values: (bigint | string)[]): (record: string) => boolean {
  const spellings = values
    .flatMap((value) =>
      /^(0x[\da-f]+|\d+)$/i.test(String(value)) ? spellingsOf(BigInt(value), 0) : [String(value)],
    )
    .map((spelling) => spelling.toLowerCase());
  return (record) => {
    const text = record.toLowerCase();
    return spellings.some((spelling) => text.includes(spelling));
  };
}

/** The places with a record that passes every one of the tests. */
export function placesWith(records: Records, ...tests: ((record: string) => boolean)[]): string[] {
  return Object.keys(records).filter((place) =>
    records[place].some((record) => tests.every((test) => test(record))),
  );
}
