import type { Address, PublicClient } from "viem";
import type { AuditCheck, Violation } from "@/lib/core/audit/check";
import { billingAbi } from "@/lib/protocol/billing-abi";
import type { Desk } from "./desk";

/** Adds up what a sender owes, all at one block, and compares that with what it holds. */
export function auditEscrow({ contract }: Desk): AuditCheck {
  return async function* ({ core }): AsyncIterable<Violation> {
    for (const { chain } of core.evm) {
      const address = chain.network.contracts[contract];
      if (!address) continue;
      const { owed, balance } = await readBooks(chain.client, chain.multicall, address);
      if (balance < owed)
        yield {
          invariant: "escrow",
          detail: `${contract} on ${chain.network.id} holds ${balance} wei and owes ${owed}`,
        };
    }
  };
}

async function readBooks(
  client: PublicClient,
  multicallAddress: Address,
  address: Address,
): Promise<{ owed: bigint; balance: bigint }> {
  const blockNumber = await client.getBlockNumber({ cacheTime: 0 });
  const sender = { address, abi: billingAbi } as const;
  const batch = { blockNumber, multicallAddress, allowFailure: false, batchSize: 16_384 } as const;
  const [[fees, lastId, subIds], balance] = await Promise.all([
    client.multicall({
      ...batch,
      contracts: [
        { ...sender, functionName: "fees" },
        { ...sender, functionName: "lastRequestId" },
        { ...sender, functionName: "getActiveSubscriptionIds", args: [0n, 0n] },
      ],
    }),
    client.getBalance({ address, blockNumber }),
  ]);
  const requestIds = Array.from({ length: Number(lastId) }, (_, i) => BigInt(i + 1));
  const [requests, subscriptions] = await Promise.all([
    client.multicall({
      ...batch,
      contracts: requestIds.map((id) => ({ ...sender, functionName: "requests", args: [id] }) as const),
    }),
    client.multicall({
      ...batch,
      contracts: subIds.map((id) => ({ ...sender, functionName: "getSubscription", args: [id] }) as const),
    }),
  ]);
  const debts = [...requests.map(([, escrow]) => escrow), ...subscriptions.map(([held]) => held)];
  return { balance, owed: debts.reduce((sum, debt) => sum + debt, fees) };
}
