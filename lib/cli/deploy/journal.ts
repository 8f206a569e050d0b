import { existsSync } from "node:fs";
import { type Address, type Hex, isAddress, isHex } from "viem";
import { z } from "zod";
import { readJsonFile } from "@/lib/core/config/read-file";
import { writePrivateJson } from "@/lib/core/config/write-file";

const address = z.custom<Address>((value) => typeof value === "string" && isAddress(value));
const signed = z.custom<Hex>((value) => isHex(value));

const entry = z.strictObject({
  /** What it is for. A step that is done is never sent again. */
  step: z.string(),
  from: address,
  nonce: z.int().min(0),
  /** Every signed form of it, the newest first. They share the nonce, so at most one is mined. */
  attempts: z.tuple([signed], signed),
  outcome: z.enum(["done", "reverted"]).optional(),
});

const page = z.strictObject({ owner: address.optional(), transactions: z.array(entry) });

const schema = z.strictObject({ version: z.literal(1), chains: z.record(z.string(), page) });

export type Entry = z.output<typeof entry>;
export type Page = z.output<typeof page>;

/** Each transaction is written here before it is broadcast. */
export type Journal = { path: string; pageOf: (chainId: number) => Page; save: () => void };

export function openJournal(path: string): Journal {
  const content = existsSync(path) ? readJsonFile(path, schema) : schema.parse({ version: 1, chains: {} });
  return {
    path,
    pageOf: (chainId) => (content.chains[chainId] ??= { transactions: [] }),
    save: () => writePrivateJson(path, content),
  };
}
