import { type Address, getAddress, type Hex } from "viem";
import { z } from "zod";
import { MAX_BATCH } from "@/lib/protocol/confidential/batch";

const hex = (bytes: number): z.ZodType<Hex> =>
  z.templateLiteral(["0x", z.string().regex(new RegExp(`^[0-9a-f]{${2 * bytes}}$`))]);

const address: z.ZodType<Address> = z
  .string()
  .regex(/^0x[0-9a-fA-F]{40}$/)
  .transform((text) => getAddress(text.toLowerCase()));

/** The head of a token's queue, up to `lastId`. A member reads it on its own node, and goes on only if it has this digest. */
export const batchNameSchema = z.object({
  chainId: z.int().positive(),
  token: address,
  lastId: z.string().regex(/^[1-9]\d{0,18}$/),
  digest: hex(32),
});

export type BatchName = z.output<typeof batchNameSchema>;

export function batchKey({ chainId, token, lastId, digest }: BatchName): string {
  return `${chainId} ${token.toLowerCase()} ${lastId} ${digest}`;
}

const words = z.tuple([hex(32), hex(32)]);

/** What a member computed, and its share of the `callback` key's signature on that. None of it is secret. */
export const callbackShareSchema = z.object({
  batch: z.string(),
  epoch: z.int(),
  outcomes: z.array(z.int().min(0).max(255)).max(MAX_BATCH),
  balances: z.array(z.object({ holder: address, forCommittee: words, forViewer: words })).max(2 * MAX_BATCH),
  share: z.string().max(200),
});

export type CallbackShare = z.output<typeof callbackShareSchema>;

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
