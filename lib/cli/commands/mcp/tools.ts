import { createHash } from "node:crypto";
import { decodeReceipt, type Fetch, paymentOf, type X402Client, X402Error } from "@/lib/sdk/client";
import { searchCatalogue } from "../catalogue";
import { Failure, type Retry, Undecided } from "../failure";
import { type Call, type Payer, retryAfter } from "../payer";
import { readFunds } from "../spender";
import { readCapped } from "./read-capped";

export type Context = {
  gateway: string;
  payer: Payer;
  getQuotes: X402Client["getQuotes"];
  fetch: Fetch;
  maxUsd: string;
  maxBytes: number;
  timeoutMs: number;
  /** What to add to a request whose payment is undecided, by the request's hash. */
  retries: Map<string, Retry[]>;
};

const MAX_WAYS = 10;

export function clip(text: unknown, most = 200): string {
  return String(text).slice(0, most);
}

export async function search(
  { gateway, maxBytes }: Context,
  query: string | undefined,
  limit: number,
): Promise<object> {
  const { apis, nextCursor } = await searchCatalogue(gateway, { q: query, limit });
  const all = apis.flatMap(({ name, url, endpoints }) =>
    endpoints.map(({ path, ...endpoint }) => ({ api: name, url: url + path, ...endpoint })),
  );
  let size = 0;
  const routes = all.filter((route) => (size += Buffer.byteLength(JSON.stringify(route)) + 1) <= maxBytes);
  return { routes, more: Boolean(nextCursor) || routes.length < all.length };
}

export async function price(context: Context, { url, ...init }: Call): Promise<object> {
  const response = await context.fetch(url, { ...init, signal: AbortSignal.timeout(context.timeoutMs) });
  try {
    const location = response.headers.get("location");
    if (response.status !== 402)
      return {
        paymentRequired: false,
        status: response.status,
        redirectsTo: location ? clip(location, 2000) : undefined,
      };
    const quotes = await context.getQuotes(response);
    const ways = quotes.slice(0, MAX_WAYS).map(({ usd, scheme, network, symbol, payTo, forwardsTo }) => ({
      usd,
      scheme,
      network,
      token: symbol,
      payTo,
      forwardsTo,
    }));
    return { paymentRequired: true, usd: quotes[0]?.usd, maxPerPaymentUsd: context.maxUsd, ways };
  } finally {
    response.body?.cancel().catch(() => undefined);
  }
}

/** A model tries again after an error, so the same request gets the payment that it left undecided. */
export async function call(
  { payer, retries, maxBytes, timeoutMs }: Context,
  request: Call,
): Promise<{ status: number }> {
  const id = createHash("sha256")
    .update(JSON.stringify([request.method, request.url]))
    .update(request.body ?? "")
    .digest("hex");
  const retry = retries.get(id)?.[0];
  const leaveOpen = (open: Retry | undefined): void => {
    const others = retries.get(id)?.filter((other) => other !== retry) ?? [];
    // The same object, so that a parallel call with this payment still finds it.
    if (open) others.unshift(retry ? Object.assign(retry, open) : open);
    if (others.length > 0) retries.set(id, others);
    else retries.delete(id);
  };
  for (const [name, value] of Object.entries(retry?.headers ?? {})) request.headers.set(name, value);
  const response = await payer.call({ ...request, payment: retry?.payment }).catch((error: unknown) => {
    if (isRefusal(error)) leaveOpen(undefined);
    if (!(error instanceof Undecided)) throw error;
    leaveOpen(error.retry);
    throw new Failure(error.code, `${error.message} The same call again reuses that payment.`);
  });

  const receipt = decodeReceipt(response);
  // These may have stopped a wallet's retry before its payment was looked at. A key's would be replayed for a day.
  const turnedAway = retry?.payment && !receipt?.success && response.status > 400 && response.status !== 409;
  leaveOpen(retryAfter(response) ?? (turnedAway ? retry : undefined));
  const payment = receipt?.success
    ? {
        usd: paymentOf(response)?.quote.usd,
        network: clip(receipt.network),
        transaction: clip(receipt.transaction),
      }
    : null;
  const contentType = clip(response.headers.get("content-type") ?? "");
  const result = {
    status: response.status,
    payment,
    contentType,
    ...(await readCapped(response, maxBytes, timeoutMs)),
  };
  return result;
}

/** Whether the payment itself was refused, rather than the request that carried it. */
function isRefusal(error: unknown): boolean {
  if (error instanceof X402Error) return error.response !== undefined;
  return error instanceof Failure && ["payment_failed", "idempotency_mismatch"].includes(error.code);
}

export async function budget({ payer, maxUsd: maxPerPaymentUsd }: Context): Promise<object> {
  if (payer.kind === "wallet") return { ...(await payer.client.refreshSpending()), maxPerPaymentUsd };
  const { remainingUsd, maxPerTransactionUsd, periodResetsAt } = await readFunds(payer.spender);
  return { remainingUsd, maxPerPaymentUsd, keyMaxPerPaymentUsd: maxPerTransactionUsd, periodResetsAt };
}
