import { z } from "zod";
import { limitsSchema } from "@/lib/features/metered/limits";

/** A JSON number past 2^53 has already lost digits, so a larger id must come as a string. */
export const agentIdField = z
  .union([z.int().min(0), z.string().trim()], "expected a string or a whole number")
  .transform(String)
  .pipe(
    z
      .string()
      .regex(
        /^[!-~]{1,100}$/,
        "must be 1 to 100 printable ASCII characters with no spaces, to fit in X-Agent-ID",
      ),
  );

export function isTokenId(text: string): boolean {
  return /^(0|[1-9]\d{0,77})$/.test(text) && BigInt(text) < 2n ** 256n;
}

export const agentSettingsSchema = limitsSchema.extend({ feedback: z.boolean().optional() });

export const newAgentKeySchema = agentSettingsSchema.extend({ meteredKeyId: z.string().max(100) });

export type AgentSettings = z.output<typeof agentSettingsSchema>;
export type NewAgentKey = z.output<typeof newAgentKeySchema>;
