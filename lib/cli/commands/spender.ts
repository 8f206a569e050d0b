import type { BalanceView, RoomView, UsageView } from "@/lib/features/metered/views";
import { formatAmount, parseUsd, USD_DECIMALS } from "@/lib/protocol/money";
import { loadConfig } from "@/lib/sdk/agent/config";
import { headersOf } from "@/lib/sdk/agent/gateway";
import { getGrant } from "@/lib/sdk/agent/get-grant";
import { callGateway } from "@/lib/sdk/call-gateway";
import { usageError } from "./failure";
import { note } from "./output";
import { type GatewayFlag, gatewayUrl, namedGateway, readSecret } from "./settings";

/** A metered or agent key, and the gateway that it belongs to. */
export type Spender = { gateway: string; headers: Record<string, string> };

export type SpenderFlags = GatewayFlag & { wallet?: boolean; agent?: boolean };

/** `remainingUsd` is what the limits leave, or the free funds if that is less. */
export type Funds = BalanceView & {
  remainingUsd: string;
  maxPerTransactionUsd: number | null;
  periodResetsAt: string;
};

export const SPENDER_FLAGS = { wallet: { type: "boolean" }, agent: { type: "boolean" } } as const;

export const SPENDER_HELP = `  --wallet                Use the wallet even if a key is set
  --agent                 Use the stored agent key, asking for consent if there is none`;

export async function findSpender(flags: SpenderFlags): Promise<Spender | undefined> {
  if (flags.wallet && flags.agent) throw usageError("Give --wallet or --agent, not both.");
  if (flags.wallet) return undefined;
  if (flags.agent) return storedAgent(flags);
  const gateway = gatewayUrl(flags);
  const apiKey = readSecret("METERLOCK_API_KEY");
  if (apiKey) return { gateway, headers: { "x-api-key": apiKey } };
  const key = readSecret("METERLOCK_AGENT_KEY");
  if (!key) return undefined;
  const agentId = process.env.METERLOCK_AGENT_ID;
  if (!agentId) throw usageError("METERLOCK_AGENT_KEY works only with its METERLOCK_AGENT_ID.");
  return { gateway, headers: headersOf({ key, agentId }) };
}

async function storedAgent(flags: GatewayFlag): Promise<Spender> {
  const config = await loadConfig({ url: namedGateway(flags) });
  const grant = await getGrant(config, {
    onConsent: ({ address, authorizeUrl }) =>
      note(`To give this agent (${address}) a budget, open:\n${authorizeUrl}`),
  });
  return { gateway: config.url, headers: headersOf(grant) };
}

export async function readFunds({ gateway, headers }: Spender): Promise<Funds> {
  const [balance, { remainingUsd, maxPerTransactionUsd, periodResetsAt }] = await Promise.all([
    callGateway<BalanceView>(gateway, "/metered/balance", { headers }),
    callGateway<UsageView & RoomView>(gateway, "/metered/usage?limit=1", { headers }),
  ]);
  const free = Object.values(balance.balances).reduce(
    (sum, { balance: has, held }) => sum + (has > held ? parseUsd(has) - parseUsd(held) : 0n),
    0n,
  );
  const allowed = remainingUsd === null ? free : parseUsd(remainingUsd);
  const left = formatAmount(allowed < free ? allowed : free, USD_DECIMALS);
  return { ...balance, remainingUsd: left, maxPerTransactionUsd, periodResetsAt };
}
