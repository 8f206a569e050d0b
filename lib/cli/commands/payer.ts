import { randomUUID } from "node:crypto";
import { PAYMENT_HEADER } from "@/lib/protocol/x402/headers";
import {
  createX402Client,
  decodeReceipt,
  type Fetch,
  paymentOf,
  type SignedPayment,
  type X402Client,
  X402Error,
} from "@/lib/sdk/client";
import { readDollars, readTimeoutMs } from "./arguments";
import { causeOf, EXIT, Failure, type Retry, Undecided, usageError } from "./failure";
import { namedGateway, readRpcUrls, readWallets, type Wallets } from "./settings";
import { findSpender, type Spender, type SpenderFlags } from "./spender";

export const PAYING_FLAGS = {
  max: { type: "string", default: "0.10" },
  token: { type: "string" },
  network: { type: "string" },
  timeout: { type: "string", default: "180" },
} as const;

export const PAYING_HELP = `  --max <usd>             The most that one payment may be (0.10)
  --token <symbol>        The token that a wallet pays with, if it can
  --network <name>        The network that it pays on, if it can
  --timeout <seconds>     How long to wait for an answer (180)`;

export type PayingFlags = SpenderFlags & { max: string; timeout: string; token?: string; network?: string };

export type Call = {
  url: string;
  method: string;
  headers: Headers;
  body?: Uint8Array<ArrayBuffer>;
  payment?: SignedPayment;
};

/** `call` pays at most once, and throws `Undecided` if it cannot tell whether it did. */
export type Payer = { call: (call: Call) => Promise<Response> } & (
  { kind: "key"; spender: Spender } | { kind: "wallet"; client: X402Client }
);

type WalletExtras = { budgetUsd?: string; fetch?: Fetch };

const REFUSALS = [
  "spending_limit_exceeded",
  "insufficient_balance",
  "payment_failed",
  "invalid_payment_requirements",
  "key_paused",
  "spending_stopped",
];

const idempotent = new WeakMap<Response, Retry>();

/** For an error with no receipt, which may come from a proxy or a limit and leave a payment's fate open. */
export function retryAfter(response: Response): Retry | undefined {
  const { status } = response;
  if ((status < 500 && status !== 408 && status !== 429) || decodeReceipt(response)?.success)
    return undefined;
  const payment = paymentOf(response);
  return payment ? { headers: payment.headers, payment } : idempotent.get(response);
}

/** A key comes before a wallet, since the gateway holds it to its limits. */
export async function choosePayer(flags: PayingFlags, extras: WalletExtras = {}): Promise<Payer> {
  const spender = await findSpender(flags);
  if (spender) return keyPayer(spender, flags);
  const wallets = readWallets();
  if (wallets) return walletPayer(createClient(wallets, flags, extras), extras.fetch);
  throw usageError(
    "There is nothing to pay with. Set METERLOCK_API_KEY, METERLOCK_AGENT_KEY or PRIVATE_KEY, or METERLOCK_SOLANA_KEY or METERLOCK_STELLAR_KEY.",
  );
}

export function createClient(
  wallets: Wallets,
  flags: PayingFlags,
  { budgetUsd, fetch: toSellers }: WalletExtras = {},
): X402Client {
  return createX402Client({
    ...wallets,
    budgetUsd,
    // A seller names its bridge. The client's other calls go to the user's own gateway and nodes.
    fetch: (input, init) =>
      (toSellers && /\/bridge\/\w+$/.test(new URL(String(input)).pathname) ? toSellers : fetch)(input, init),
    maxPerPaymentUsd: readDollars("--max", flags.max),
    timeoutMs: readTimeoutMs(flags.timeout),
    preferredToken: flags.token,
    preferredNetwork: flags.network,
    gateway: namedGateway(flags),
    rpcUrls: readRpcUrls(),
  });
}

function walletPayer(client: X402Client, fetch?: Fetch): Payer {
  const paidFetch = fetch ? client.wrap(fetch) : client.fetch;
  return {
    kind: "wallet",
    client,
    call: ({ url, ...init }) =>
      paidFetch(url, init).catch((error: unknown) => {
        if (!(error instanceof X402Error && ["PAYMENT_PENDING", "TIMEOUT", "ABORTED"].includes(error.code)))
          throw error;
        const { payment, code, message } = error;
        if (payment) throw new Undecided(message, { headers: payment.headers, payment });
        // A payment that came in the caller's own headers is not known to the client.
        throw code === "PAYMENT_PENDING" || carriesPayment(init.headers)
          ? new Undecided(message, { headers: {} })
          : error;
      }),
  };
}

function carriesPayment(headers: Headers): boolean {
  return Object.values(PAYMENT_HEADER).some((name) => headers.has(name));
}

function keyPayer(spender: Spender, flags: PayingFlags): Payer {
  if (flags.token || flags.network)
    throw usageError("--token and --network are for a wallet; a key pays the cheapest way. Add --wallet.");
  const { gateway } = spender;
  const [max, timeoutMs] = [readDollars("--max", flags.max), readTimeoutMs(flags.timeout)];

  const call: Payer["call"] = async ({ url, payment, ...init }) => {
    if (payment || carriesPayment(init.headers))
      throw usageError("A key would pay again in place of that payment header. Add --wallet.");
    const retry = { headers: { "idempotency-key": init.headers.get("idempotency-key") ?? randomUUID() } };
    const headers = {
      ...Object.fromEntries(init.headers),
      ...retry.headers,
      ...spender.headers,
      "x-meterlock-max-usd": max,
    };
    const waiting = new AbortController();
    const timer = setTimeout(() => waiting.abort(new Error("it timed out")), timeoutMs);
    const response = await fetch(`${gateway}/metered/x?url=${encodeURIComponent(url)}`, {
      ...init,
      headers,
      redirect: "manual",
      signal: waiting.signal,
    })
      .catch((error: unknown) => {
        if (["ECONNREFUSED", "ENOTFOUND"].includes(causeOf(error)))
          throw new Failure(
            "unreachable",
            `No Meterlock gateway is answering at ${gateway}. Start one, or set METERLOCK_URL.`,
          );
        throw new Undecided(
          `The gateway's answer did not come (${causeOf(error)}), and it may have paid.`,
          retry,
        );
      })
      .finally(() => clearTimeout(timer));

    const code = response.headers.get("x-meterlock-error");
    idempotent.set(response, retry);
    if (!code) return response;
    const { message = code } = (await response.json().catch(() => ({}))) as { message?: string };
    if (REFUSALS.includes(code)) throw new Failure(code, message, EXIT.notPaid);
    if (response.status >= 500 || response.status === 409)
      throw new Undecided(`${message} It may have been paid.`, retry);
    throw new Failure(code, message);
  };
  return { kind: "key", spender, call };
}
