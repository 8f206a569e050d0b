// zod/mini, because the browser client bundles this file.
import * as z from "zod/mini";
import type { X402Version } from "./headers";
import { refuseDeepNesting } from "./nesting";
import { parseOrRefuse } from "./refusal";

/** A seller's 402. Entries of `accepts` stay as they came, because a v2 payment must echo one unchanged. */
export type Offer = {
  x402Version: X402Version;
  accepts: Record<string, unknown>[];
  error?: unknown;
  resource?: unknown;
  extensions?: unknown;
};

const offer = z.object({
  x402Version: z.literal([1, 2]),
  accepts: z.array(z.record(z.string(), z.unknown())).check(z.minLength(1), z.maxLength(100)),
  error: z.optional(z.unknown()),
  resource: z.optional(z.unknown()),
  extensions: z.optional(z.unknown()),
});

export function parseOffer(input: unknown): Offer {
  refuseDeepNesting(input, "invalid_payment_requirements", "offer");
  return parseOrRefuse(offer, input, "invalid_payment_requirements", "offer");
}

/** The payment that answers one entry of an offer, ready for `encodeHeader`. */
export function answerOffer(from: Offer, accepted: Record<string, unknown>, payload: unknown): object {
  return from.x402Version === 1
    ? { x402Version: 1, scheme: accepted.scheme, network: accepted.network, payload }
    : { x402Version: 2, resource: from.resource, accepted, payload, extensions: from.extensions };
}
