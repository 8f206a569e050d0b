/** Thrown when a route or a plugin is set up, never during a request. */
export class InvalidOptionsError extends Error {
  override readonly name = "InvalidOptionsError";
}

/** An answer to the buyer that is neither the goods nor a request to pay. */
export class PaywallError extends Error {
  override readonly name = "PaywallError";
  readonly status: number;
  readonly code: string;

  constructor(status: number, code: string, message: string, cause?: unknown) {
    super(message, { cause });
    this.status = status;
    this.code = code;
  }
}

/** The buyer may have been charged, so they must not be asked to pay again. */
export function settlementPending(cause?: unknown): PaywallError {
  const message =
    "The payment is not settled yet. Do not pay again: send the same payment again, and it will be served once.";
  return new PaywallError(503, "settlement_pending", message, cause);
}

export function paymentInUse(): PaywallError {
  return new PaywallError(
    409,
    "payment_in_use",
    "Another request is using this payment. It buys one response.",
  );
}

export function unavailable(what: "facilitator" | "passes", cause?: unknown): PaywallError {
  const who = what === "passes" ? "The record of subscriptions" : "The facilitator";
  const message = `${who} is not answering. Send the same request again shortly, with the same payment if it had one.`;
  return new PaywallError(503, `${what}_unavailable`, message, cause);
}

/** viem's errors quote the node's URL, and with it a provider's key. */
export function withoutRpcUrl(error: unknown): unknown {
  const { shortMessage } = Object(error) as { shortMessage?: string };
  return shortMessage === undefined ? error : new Error(shortMessage);
}

/** Names the option in whatever `read` throws. */
export function inOption<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new InvalidOptionsError(`${name}: ${(error as Error).message}`, { cause: error });
  }
}

export function wholeNumber(name: string, value: number, least = 1): number {
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new InvalidOptionsError(`${name}: expected a whole number of ${least} or more, not ${value}`);
}

/** Without a trailing slash. The URL is left out of the error, as it may hold a key. */
export function httpUrl(name: string, url: string | undefined): string {
  if (url && /^https?:\/\//.test(url) && URL.canParse(url)) return url.replace(/\/+$/, "");
  throw new InvalidOptionsError(`${name}: expected a URL that starts with http:// or https://`);
}
