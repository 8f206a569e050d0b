import type { Hex } from "viem";
import { z } from "zod";
import { invalidRequest } from "@/lib/core/http/errors";
import {
  addressField,
  hexField,
  inField,
  labelField,
  networkField,
  timeField,
  usdField,
} from "@/lib/core/http/fields";
import { pageQuery } from "@/lib/core/http/paging";
import { fromUsd } from "@/lib/protocol/money";
import { APPROVAL_POLICIES } from "@/lib/protocol/shielded/api";
import { MAX_NOTE_VALUE } from "@/lib/protocol/shielded/field";
import { type Pool, requireMinimum } from "./pools";

const uint = (bits: number): z.ZodType<bigint, string> =>
  z
    .string("expected a whole number in a string")
    .regex(/^(\d{1,78}|0x[0-9a-fA-F]{1,64})$/, "expected a whole number, in decimal or as 0x-hex")
    .transform(BigInt)
    .refine((value) => value < 2n ** BigInt(bits), `does not fit ${bits} bits`);

const word = uint(256);
const pair = z.tuple([word, word]);

const spend = z.object({
  nullifier: word,
  changeCommitment: word,
  amount: word,
  stateRoot: word,
  associationRoot: word,
  proof: z.object({ a: pair, b: z.tuple([pair, pair]), c: pair }),
});

export const withdrawalSchema = z.object({
  spend,
  payout: z.object({ caller: addressField, recipient: addressField, feeRecipient: addressField, fee: word }),
});

export const paymentSchema = z.object({
  spend,
  quote: z.object({ precommitment: word, amount: word, expiresAt: uint(64) }),
});

export const exitSchema = z.object({ value: word, label: word, exitKey: word, refuge: addressField });

export const hopSchema = z.object({
  authorization: z.object({
    from: addressField,
    to: addressField,
    value: word,
    validAfter: word,
    validBefore: word,
    nonce: z
      .string()
      .regex(/^0x[0-9a-fA-F]{64}$/, "expected 0x and 64 hex digits")
      .transform((text) => text as Hex),
  }),
  signature: hexField,
});

const priced = {
  network: networkField,
  precommitment: word.describe("A hash of the secret, which the client makes and never sends"),
  amountUsd: usdField.optional(),
  amount: word.optional().describe("In base units, in place of amountUsd"),
};

/** Strict, so that a client that sends its secret along is told so. */
export const linkSchema = z.strictObject({
  ...priced,
  authorization: z
    .object({ from: addressField, validAfter: word, validBefore: word, signature: hexField })
    .optional()
    .describe("A wallet's EIP-3009 ReceiveWithAuthorization to the pool, in place of a key"),
});

export const requestSchema = z.strictObject({
  ...priced,
  expiresAt: timeField.optional(),
  memo: labelField.optional(),
});

export const depositsQuery = pageQuery.extend({
  cursor: z
    .string()
    .regex(/^\d{1,9}$/, "expected the nextCursor of an earlier page")
    .transform(Number)
    .optional(),
  approval: z.enum(["pending", "approved", "excluded"]).optional(),
});

export const policySchema = z.strictObject({ policy: z.enum(APPROVAL_POLICIES) });

export function readAmount(
  pool: Pool,
  { amount, amountUsd }: { amount?: bigint; amountUsd?: bigint },
): bigint {
  if ((amount === undefined) === (amountUsd === undefined))
    throw invalidRequest({ path: "amountUsd", message: "give either amountUsd or amount" });
  const value = amount ?? inField("amountUsd", () => fromUsd(amountUsd ?? 0n, pool.token.decimals));
  if (value > MAX_NOTE_VALUE)
    throw invalidRequest({ path: amount ? "amount" : "amountUsd", message: "is more than a note can hold" });
  requireMinimum(pool, value);
  return value;
}
