import { PaymentHeaderTooLargeError } from "@/lib/protocol/gate/pass-gate";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { PaywallError } from "./errors";

export const ERROR_HEADER = "x-meterlock-error";

/** A response, whatever server it is for. */
export type Answer = {
  status: number;
  statusText?: string;
  headers: Headers;
  body: Uint8Array | ReadableStream<Uint8Array>;
  /** Complete once the body has ended. */
  trailers?: Headers;
};

const SHOWN_TO_SCRIPTS = /^(payment-|x-payment-|x-free-calls-|x-subscription-|x-meterlock-|idempotent-)/;

export function jsonAnswer(status: number, value: object, headers: Record<string, string> = {}): Answer {
  const body = new TextEncoder().encode(JSON.stringify(value));
  const type = { "content-type": "application/json", "content-length": String(body.length) };
  return withHeaders({ status, headers: new Headers(type), body }, headers);
}

/** Also keeps it out of shared caches, which would hand it to people who have not paid. */
export function withHeaders(answer: Answer, added: Record<string, string>): Answer {
  const headers = new Headers(answer.headers);
  headers.set("cache-control", "private, no-store");
  for (const [name, value] of Object.entries(added)) {
    headers.set(name, value);
    if (SHOWN_TO_SCRIPTS.test(name)) headers.append("access-control-expose-headers", name);
  }
  return { ...answer, headers };
}

/** Nothing for an error that is not the paywall's own. */
export function errorAnswer(error: unknown): Answer | undefined {
  if (error instanceof PaymentHeaderTooLargeError)
    return errorAnswer(new PaywallError(431, "header_too_large", error.message));
  if (error instanceof PaymentRefusedError)
    return errorAnswer(
      new PaywallError(400, "invalid_payment", `The payment header is malformed. ${error.message}`),
    );
  if (!(error instanceof PaywallError)) return undefined;
  const { status, code, message } = error;
  const retry = status === 503 || code === "payment_in_use";
  return jsonAnswer(
    status,
    { error: code, message },
    { [ERROR_HEADER]: code, ...(retry && { "retry-after": "2" }) },
  );
}

export function discard({ body }: Answer): void {
  if (body instanceof ReadableStream) body.cancel().catch(() => undefined);
}
