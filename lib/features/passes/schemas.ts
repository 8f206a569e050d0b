import { z } from "zod";
import { labelField, parsedBy } from "@/lib/core/http/fields";
import { parseAnyAddress } from "@/lib/protocol/any-address";
import type { Subscription } from "@/lib/protocol/gate/subscription";

const TEN_YEARS = 3650 * 24 * 3600;

const seconds = z.int().min(1).max(TEN_YEARS).nullish();
const calls = z.int().min(1).max(100_000_000).nullish();
const endsSomehow = (given: { seconds?: number | null; calls?: number | null }): boolean =>
  !!(given.seconds ?? given.calls);
const NEVER_ENDS = "give seconds, calls or both";

export const subscriptionSchema = z
  .strictObject({ seconds, calls, plan: labelField.regex(/^[^/]*$/, "a plan's name has no slash").nullish() })
  .refine(endsSomehow, NEVER_ENDS)
  .transform((given): Subscription => ({
    seconds: given.seconds ?? null,
    calls: given.calls ?? null,
    plan: given.plan || null,
  }));

export const holderSchema = z.object({
  plan: z.string().min(1).max(600),
  wallet: z.string().max(200).transform(parsedBy(parseAnyAddress)),
});
export const grantSchema = holderSchema
  .extend({ transaction: z.string().min(1).max(200), seconds, calls })
  .refine(endsSomehow, NEVER_ENDS);
export const nonceSchema = z.object({ nonce: z.string().min(1).max(200) });
