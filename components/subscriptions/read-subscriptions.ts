import type { UseQueryResult } from "@tanstack/react-query";
import type { Address, Client } from "viem";
import { getBlockNumber, readContract } from "viem/actions";
import type { Contract } from "@/components/wallet/contract-call";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import { billingAbi } from "@/lib/protocol/billing-abi";

export type Subscription = {
  id: bigint;
  balance: bigint;
  requests: bigint;
  owner: Address;
  consumers: readonly Address[];
};

/** At one block, so that none can be cancelled between the list and its details. */
async function readSubscriptions(client: Client, address: Address): Promise<Subscription[]> {
  const sender = { address, abi: billingAbi, blockNumber: await getBlockNumber(client, { cacheTime: 0 }) };
  const ids = await readContract(client, {
    ...sender,
    functionName: "getActiveSubscriptionIds",
    args: [0n, 0n],
  });
  const newestFirst = ids.toSorted((a, b) => Number(b - a));
  return Promise.all(
    newestFirst.map(async (id) => {
      const [balance, requests, owner, consumers] = await readContract(client, {
        ...sender,
        functionName: "getSubscription",
        args: [id],
      });
      return { id, balance, requests, owner, consumers };
    }),
  );
}

/** Everyone's: the contract keeps no list by owner. That is a read for each, so it is not polled. */
export function useSubscriptions(sender: Contract): UseQueryResult<Subscription[]> {
  return useChainQuery(sender, ["subscriptions"], (client) => readSubscriptions(client, sender.address));
}
