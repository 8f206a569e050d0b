import { z } from "zod";
import { labelField, parsedBy, timeField, usdField } from "@/lib/core/http/fields";
import { parseHostPattern } from "@/lib/protocol/host-pattern";
import { usdToJson } from "@/lib/protocol/money";
import { PERIOD_TYPES } from "@/lib/protocol/period";
import type { limitColumns, MeteredKey } from "./tables";
import type { LimitsView, MeteredKeyView } from "./views";

export type Limits = Pick<MeteredKey, keyof typeof limitColumns>;

/** Strict, because a misspelt limit that was ignored would be no limit at all. */
export const limitsSchema = z.strictObject({
  label: labelField.optional(),
  maxPerTransactionUsd: usdField.nullish(),
  maxPerPeriodUsd: usdField.nullish(),
  periodType: z.enum(PERIOD_TYPES).nullish(),
  allowedHosts: z
    .array(z.string().max(300).transform(parsedBy(parseHostPattern)))
    .max(100)
    .nullish(),
  expiresAt: timeField.nullish(),
  paused: z.boolean().optional(),
});

export const keySettingsSchema = limitsSchema.extend({ lowBalanceUsd: usdField.nullish() });

export type KeySettings = z.output<typeof keySettingsSchema>;
export type LimitsInput = z.output<typeof limitsSchema>;

/** The columns to write. A field that was left out stays `undefined`, and so unchanged. */
export function toLimitColumns(input: LimitsInput): Partial<Limits> {
  return {
    maxPerTransaction: input.maxPerTransactionUsd,
    maxPerPeriod: input.maxPerPeriodUsd,
    periodType: input.periodType === null ? "daily" : input.periodType,
    allowedHosts: input.allowedHosts,
    expiresAt: input.expiresAt,
    paused: input.paused,
  };
}

export function toLimitsView(limits: Limits): LimitsView {
  return {
    maxPerTransactionUsd: limits.maxPerTransaction === null ? null : usdToJson(limits.maxPerTransaction),
    maxPerPeriodUsd: limits.maxPerPeriod === null ? null : usdToJson(limits.maxPerPeriod),
    periodType: limits.periodType,
    allowedHosts: limits.allowedHosts,
    expiresAt: limits.expiresAt?.toISOString() ?? null,
    paused: limits.paused,
  };
}

export function statusOf(key: Limits & { revokedAt: Date | null }): MeteredKeyView["status"] {
  if (key.revokedAt) return "revoked";
  if (key.expiresAt && key.expiresAt.getTime() <= Date.now()) return "expired";
  return key.paused ? "paused" : "active";
}
