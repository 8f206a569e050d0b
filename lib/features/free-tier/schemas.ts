import { createPublicKey } from "node:crypto";
import { z } from "zod";
import { labelField } from "@/lib/core/http/fields";
import { RESET_PERIODS } from "@/lib/protocol/gate/free-tier";

const MIN_SHARED_SECRET = 16;

const calls = z.int("expected a whole number of calls").min(0).max(100_000_000);
const path = z
  .string()
  .max(500)
  .regex(/^(\/[^*?#]*|(\/[^*?#]*)?\/\*|\*)$/, "expected a path such as /search, /users/:id or /docs/*");

/** A key that could verify nothing would silently count every buyer by their address. */
function isUsableKey(text: string): boolean {
  const key = text.trim();
  try {
    if (key.startsWith("-----")) return key.startsWith("-----BEGIN PUBLIC KEY") && !!createPublicKey(key);
    if (!key.startsWith("{")) return key.length >= MIN_SHARED_SECRET;
    const parsed = JSON.parse(key) as { keys?: { kty?: unknown }[]; kty?: unknown };
    return (parsed.keys ?? [parsed]).every(({ kty }) => typeof kty === "string");
  } catch {
    return false;
  }
}

/** Strict, because a misspelt cap that was ignored would be no cap at all. */
export const limitsSchema = z.strictObject({
  perBuyerLimit: calls,
  resetPeriod: z.enum(RESET_PERIODS).optional(),
  globalCap: calls.nullish(),
  perIpLimit: calls.nullish(),
  paths: z.array(path).max(100).nullish(),
});

export const settingsSchema = limitsSchema.extend({
  jwtKey: z
    .string()
    .max(16_384)
    .refine(
      isUsableKey,
      `expected a PEM public key, a JWK, a JWK set, or a shared secret of ${MIN_SHARED_SECRET} characters or more`,
    )
    .nullish()
    .describe("Buyers' JWTs must verify against this. Left out, it stays as it is"),
  walletSignature: z.boolean().optional().describe("Count a wallet only when it has signed in"),
});

const subject = z.string().min(1).max(300);
const counted = z.object({
  name: labelField.min(1, "must not be empty"),
  buyer: z.object({ id: subject, ip: subject, claimed: z.boolean() }),
});

export const useSchema = counted.extend({ limits: limitsSchema, path: z.string().max(4096) });
export const giveBackSchema = counted.extend({ period: z.string().max(30) });
export const resetSchema = z.strictObject({
  buyerId: subject.optional().describe("Left out, everyone is reset"),
});

export type LimitsInput = z.output<typeof limitsSchema>;
export type Settings = z.output<typeof settingsSchema>;
