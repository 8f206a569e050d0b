import { z } from "zod";
import { BoundedMap } from "./bounded-map";
import { cached } from "./cached";
import { httpUrl } from "./errors";
import type { FacilitatorOptions } from "./options";
import { describeFailure, type Gateway, type JsonAnswer, sendJson } from "./send-json";

export type FacilitatorRequest = { x402Version: number; paymentPayload: object; paymentRequirements: object };

export type Refusal = { is: "refused"; reason: string; message: string };
/** The facilitator did not take the request up. */
type Unreached = { is: "unreached"; error: unknown };

/** `fundsChecked` is false where the facilitator cannot read the balance. */
export type Verdict = { is: "valid"; payer?: string; fundsChecked?: boolean } | Refusal | Unreached;

export type Outcome =
  | { is: "settled"; transaction: string }
  | Refusal
  | Unreached
  /** It is still at work. A Meterlock instance is `tracking`: it will give the true end, even after a restart. */
  | { is: "pending"; tracking: boolean }
  /** It may have settled, and did not say. */
  | { is: "lost"; error: unknown };

const SETTLE_TIMEOUT_MS = 60_000;
const NEVER_CONNECTED = ["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "UND_ERR_CONNECT_TIMEOUT"];
const TURNED_AWAY = [401, 403, 404, 405, 429];

const text = z.string().max(1000).optional().catch(undefined);
const verified = z.object({
  isValid: z.boolean(),
  fundsChecked: z.boolean().optional().catch(undefined),
  payer: text,
  invalidReason: text,
  invalidMessage: text,
});
const settled = z.object({
  success: z.boolean(),
  errorReason: text,
  errorMessage: text,
  transaction: text,
});
const supported = z.object({
  kinds: z.array(
    z.object({
      scheme: text,
      network: text,
      extra: z
        .object({
          facilitatorAddress: text,
          feePayer: text,
          areFeesSponsored: z.boolean().optional().catch(undefined),
        })
        .optional()
        .catch(undefined),
    }),
  ),
  extensions: z.array(z.string()).catch([]),
  signers: z.record(z.string(), z.array(z.string())).catch({}),
});

type Supported = z.output<typeof supported>;

const SUPPORTED_SECONDS = 300;
const knownKinds = new BoundedMap<() => Promise<Supported>>(100, SUPPORTED_SECONDS);

/** One x402 facilitator. `verify` and `settle` never throw: they say what is known. */
export class Facilitator {
  readonly url: string;
  readonly #options: FacilitatorOptions;

  constructor(options: FacilitatorOptions) {
    this.url = httpUrl("facilitator", options.url);
    this.#options = options;
  }

  /** The Meterlock instance behind this facilitator, if it has a service key. */
  gateway(): Required<Gateway> | undefined {
    const { serviceKey } = this.#options;
    return serviceKey ? { url: this.url.replace(/\/facilitator$/, ""), serviceKey } : undefined;
  }

  supported(): Promise<Supported> {
    const load =
      knownKinds.get(this.url) ??
      cached(SUPPORTED_SECONDS, async () => {
        const answer = await this.#send("supported");
        const { data } = supported.safeParse(answer.json);
        if (!data) throw describeFailure(this.url, answer);
        return data;
      });
    if (!knownKinds.get(this.url)) knownKinds.set(this.url, load);
    return load();
  }

  async verify(request: FacilitatorRequest): Promise<Verdict> {
    try {
      const answer = await this.#send("verify", request);
      const { data } = verified.safeParse(answer.json);
      if (data?.isValid && answer.status < 300)
        return { is: "valid", payer: data.payer, fundsChecked: data.fundsChecked };
      const refusal = data && refusalOf(answer, data.invalidReason, data.invalidMessage);
      return refusal ?? { is: "unreached", error: describeFailure(this.url, answer) };
    } catch (error) {
      // So that the next `upto` or Solana offer names a facilitator that is up.
      knownKinds.delete(this.url);
      return { is: "unreached", error };
    }
  }

  async settle(request: FacilitatorRequest, idempotencyKey: string): Promise<Outcome> {
    try {
      const answer = await this.#send("settle", request, idempotencyKey);
      const { data } = settled.safeParse(answer.json);
      if (data?.success && answer.status < 300) return { is: "settled", transaction: data.transaction ?? "" };
      if (data?.errorReason === "settlement_pending")
        return { is: "pending", tracking: answer.headers.has("x-meterlock-error") };
      const is = TURNED_AWAY.includes(answer.status) ? "unreached" : "lost";
      const refusal = data && refusalOf(answer, data.errorReason, data.errorMessage);
      return refusal ?? { is, error: describeFailure(this.url, answer) };
    } catch (error) {
      const code = (error as { cause?: { code?: string } } | undefined)?.cause?.code ?? "";
      return { is: NEVER_CONNECTED.includes(code) ? "unreached" : "lost", error };
    }
  }

  async #send(
    action: "verify" | "settle" | "supported",
    body?: FacilitatorRequest,
    idempotencyKey?: string,
  ): Promise<JsonAnswer> {
    const { serviceKey, headers: given, timeoutMs } = this.#options;
    const headers = {
      ...(typeof given === "function" ? await given(action) : given),
      ...(serviceKey && { "x-service-key": serviceKey }),
      ...(idempotencyKey && { "idempotency-key": idempotencyKey }),
    };
    const limit = timeoutMs ?? (action === "settle" ? SETTLE_TIMEOUT_MS : undefined);
    return sendJson(`${this.url}/${action}`, { headers, body, timeoutMs: limit });
  }
}

/** Only a considered "no" is a refusal. A facilitator's own failure says nothing about the payment. */
function refusalOf({ status }: JsonAnswer, reason?: string, message?: string): Refusal | undefined {
  if (![200, 400, 402, 422].includes(status) || !reason || reason.startsWith("unexpected")) return undefined;
  // The reason goes into a header.
  const code = reason.replace(/[^\w.-]/g, "_").slice(0, 100);
  return { is: "refused", reason: code, message: message ?? `The facilitator refused the payment: ${code}.` };
}
