import type { BalanceView, RoomView, UsageView } from "@/lib/features/metered/views";
import { formatAmount, parseUsd, USD_DECIMALS } from "@/lib/protocol/money";
import { type ConfigSources, loadConfig } from "./config";
import { askGateway, errorOf, headersOf } from "./gateway";
import { type Asking, type ConsentRequest, getGrant } from "./get-grant";
import type { Grant } from "./key-file";

/** `onConsent` shows the link to whoever pays. By default it is written to stderr. */
export type AgentOptions = ConfigSources & Partial<Asking>;

/** Decimal dollars. `null` is no limit. Spent and held are the agent's own, in the present period. */
export type AgentBudget = {
  /** What the agent's limit and its metered key's both leave. */
  remainingUsd: string | null;
  maxPerPaymentUsd: string | null;
  spentUsd: string;
  heldUsd: string;
  resetsAt: string;
  /** What the metered key's wallet holds. */
  balanceUsd: string;
};

export type Agent = {
  readonly agentId: string;
  readonly keyFile: string;
  /** Calls through the metered proxy, which pays. Throws `KEY_REVOKED` once the key is dead. */
  fetch: (input: string | URL | Request, init?: RequestInit) => Promise<Response>;
  budget: () => Promise<AgentBudget>;
  /** Asks for a new key if the present one is dead. */
  reconnect: (signal?: AbortSignal) => Promise<void>;
};

/** Resolves once the agent has a key that works: the stored one, or one that somebody has just approved. */
export async function createAgent({
  onConsent = printLink,
  signal,
  ...sources
}: AgentOptions = {}): Promise<Agent> {
  const config = await loadConfig(sources);
  let grant = await getGrant(config, { onConsent, signal });
  let reconnecting: Promise<Grant> | undefined;
  return {
    get agentId() {
      return grant.agentId;
    },
    keyFile: config.keyFile,
    fetch: (input, init) => fetchThrough(config.url, grant, input, init),
    budget: () => readBudget(config.url, grant),
    reconnect: async (signal) => {
      grant = await (reconnecting ??= getGrant(config, { onConsent, signal }).finally(
        () => (reconnecting = undefined),
      ));
    },
  };
}

function printLink({ authorizeUrl, address }: ConsentRequest): void {
  process.stderr.write(`To give this agent (${address}) a budget, open:\n${authorizeUrl}\n`);
}

async function fetchThrough(
  origin: string,
  grant: Grant,
  input: string | URL | Request,
  init?: RequestInit,
): Promise<Response> {
  const request = new Request(input, { duplex: "half", ...init } as RequestInit);
  const headers = new Headers(request.headers);
  for (const [name, value] of Object.entries(headersOf(grant))) headers.set(name, value);
  const response = await fetch(`${origin}/metered/x?url=${encodeURIComponent(request.url)}`, {
    ...init,
    method: request.method,
    headers,
    body: request.body && (await request.blob()),
    signal: init?.signal ?? (input instanceof Request ? input.signal : undefined),
    // The proxy follows the target's redirects. Any other would carry the key elsewhere.
    redirect: "manual",
  });
  if (response.headers.get("x-meterlock-error") === "invalid_key") throw await errorOf(origin, response);
  return response;
}

async function readBudget(origin: string, grant: Grant): Promise<AgentBudget> {
  const [usage, { totalBalance }] = await Promise.all([
    askGateway<UsageView & RoomView>(origin, "/metered/usage?limit=1", { grant }),
    askGateway<BalanceView>(origin, "/metered/balance", { grant }),
  ]);
  const text = (usd: number): string => formatAmount(parseUsd(usd), USD_DECIMALS);
  return {
    remainingUsd: usage.remainingUsd === null ? null : text(usage.remainingUsd),
    maxPerPaymentUsd: usage.maxPerTransactionUsd === null ? null : text(usage.maxPerTransactionUsd),
    spentUsd: text(usage.periodSpentUsd),
    heldUsd: text(usage.periodHeldUsd),
    resetsAt: usage.periodResetsAt,
    balanceUsd: text(totalBalance),
  };
}
