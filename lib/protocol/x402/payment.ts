import { z } from "zod";
import type { X402Version } from "./headers";
import { refuseDeepNesting } from "./nesting";
import { PaymentRefusedError, parseOrRefuse } from "./refusal";

/** A buyer's payment, with the differences between v1 and v2 removed. Only a rail can read `payload`. */
export type Payment = {
  version: X402Version;
  scheme: string;
  network: string;
  payload: unknown;
  /** A v2 payment also names its token and its resource. */
  asset?: string;
  url?: string;
  extensions?: Record<string, unknown>;
};

export type Receipt = {
  success: true;
  transaction: string;
  network: string;
  payer: string;
  amount: string;
  /** The payment is queued and not settled, so `transaction` is empty. */
  deferred?: true;
};

const kind = z.object({ scheme: z.string().max(100), network: z.string().max(100) });
const payload = z.record(z.string(), z.unknown());
const versioned = z.object({ x402Version: z.number() });
const v1 = kind.extend({ payload });
const hint = z.string().optional().catch(undefined);
const v2 = z.object({
  accepted: kind.extend({ asset: hint }),
  payload,
  resource: z.object({ url: hint }).optional().catch(undefined),
  extensions: payload.optional().catch(undefined),
});

export function parsePayment(input: unknown): Payment {
  refuseDeepNesting(input, "invalid_payload", "payment");
  const version = parseOrRefuse(versioned, input, "invalid_payload", "payment").x402Version;
  if (version === 1) return { version, ...parseOrRefuse(v1, input, "invalid_payload", "payment") };
  if (version === 2) {
    const parsed = parseOrRefuse(v2, input, "invalid_payload", "payment");
    const { accepted, resource, extensions } = parsed;
    return { version, ...accepted, payload: parsed.payload, url: resource?.url, extensions };
  }
  throw new PaymentRefusedError("invalid_x402_version", `x402Version is ${version}; use 1 or 2.`);
}
