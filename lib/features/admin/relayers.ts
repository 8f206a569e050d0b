import { and, count, eq, min } from "drizzle-orm";
import type { Core, EvmNetwork } from "@/lib/core/core";
import { relayerCalls, relayerTransactions } from "@/lib/core/relayer/tables";
import type { RelayerView } from "./views";

/** About what one payment in a transaction of its own uses. */
export const PAYMENT_GAS = 85_000n;

export function readRelayers(core: Core): Promise<RelayerView[]> {
  return Promise.all(
    core.evm.flatMap((network) =>
      [network.relayer, ...network.spares].map((relayer) => readRelayer(core, { ...network, relayer })),
    ),
  );
}

async function readRelayer({ db }: Core, { chain, relayer: { address } }: EvmNetwork): Promise<RelayerView> {
  const network = chain.network.id;
  const onChain = await Promise.all([chain.client.getBalance({ address }), chain.client.getGasPrice()]).catch(
    () => null,
  );
  const [balance = 0n, gasPrice = 0n] = onChain ?? [];
  const [pending] = await db
    .select({ transactions: count(), oldest: min(relayerTransactions.createdAt) })
    .from(relayerTransactions)
    .where(
      and(
        eq(relayerTransactions.network, network),
        eq(relayerTransactions.sender, address),
        eq(relayerTransactions.status, "pending"),
      ),
    );
  return {
    network,
    address,
    balance: balance.toString(),
    paymentsLeft: gasPrice > 0n ? Number(balance / (gasPrice * PAYMENT_GAS)) : null,
    reachable: onChain !== null,
    queuedCalls: await db.$count(
      relayerCalls,
      and(eq(relayerCalls.network, network), eq(relayerCalls.status, "queued")),
    ),
    pendingTransactions: pending?.transactions ?? 0,
    oldestPendingAt: pending?.oldest?.toISOString() ?? null,
  };
}
