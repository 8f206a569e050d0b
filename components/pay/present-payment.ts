import { PAYMENT_HEADER, RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import { callPaywall, ownError } from "./paywall-call";
import type { SignedPayment } from "./sign-payment";

/** Together they outlast the lease of a request that died while it held the payment. */
const PAUSES_SECONDS = [1, 1, 2, 2, 3, 5, 5, 5, 10, 10, 10];
const CONNECTION_LOST = "The connection was lost.";
const WAITS: Record<string, string> = {
  settlement_pending: "The network has not confirmed the payment yet.",
  payment_in_use: "An earlier request is still using the payment.",
};

/** Why an answer leaves it open whether the payment will be charged, if it does. */
function reasonToWait(response: Response): string | null {
  if (response.headers.has(RECEIPT_HEADER[2])) return null;
  const code = ownError(response);
  // Whatever passed through the paywall has a request id. A 5xx without one is from a proxy in front of it.
  if (!code) return response.status >= 500 && !response.headers.has("x-request-id") ? CONNECTION_LOST : null;
  if (code.startsWith("upstream_")) return null;
  return WAITS[code] ?? (response.status >= 500 || response.status === 429 ? "Meterlock is busy." : null);
}

/** Sends one signed payment until the paywall decides on it, and throws if that takes too long. */
export async function presentPayment(
  { quote, header }: SignedPayment,
  signal: AbortSignal,
  onWait: (reason: string) => void,
): Promise<Response> {
  for (let tries = 0; ; tries++) {
    const response = await callPaywall(quote.call, signal, { [PAYMENT_HEADER[2]]: header }).catch(() => null);
    signal.throwIfAborted();
    const reason = response ? reasonToWait(response) : CONNECTION_LOST;
    if (response && !reason) return response;
    void response?.body?.cancel().catch(() => undefined);
    const pause = PAUSES_SECONDS[tries];
    if (pause === undefined) throw new Error(reason ?? CONNECTION_LOST);
    onWait(reason ?? CONNECTION_LOST);
    await new Promise((resume) => setTimeout(resume, pause * 1000));
  }
}
