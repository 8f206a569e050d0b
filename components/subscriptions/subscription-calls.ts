import { encodeFunctionData, type Address } from "viem";
import { coins } from "@/components/wallet/coins";
import type { CallDraft, Contract } from "@/components/wallet/contract-call";
import { billingAbi as abi } from "@/lib/protocol/billing-abi";
import type { Subscription } from "./read-subscriptions";

export function createCall(contract: Contract): CallDraft {
  return {
    title: "Create a subscription",
    description: "It starts empty, and you own it.",
    confirmLabel: "Create subscription",
    done: "The subscription exists. Fund it, and add its consumers.",
    contract,
    data: encodeFunctionData({ abi, functionName: "createSubscription" }),
  };
}

export function fundCall(contract: Contract, { id }: Subscription, value: bigint): CallDraft {
  return {
    title: `Fund subscription ${id}`,
    description: "Its consumers can spend this on requests. You can withdraw what is left.",
    confirmLabel: "Fund subscription",
    done: "The subscription is funded.",
    contract,
    value,
    data: encodeFunctionData({ abi, functionName: "fundSubscriptionWithNative", args: [id] }),
  };
}

export function withdrawCall(contract: Contract, { id, owner }: Subscription, amount: bigint): CallDraft {
  return {
    title: `Withdraw from subscription ${id}`,
    description: "Requests that are waiting have already been paid for.",
    confirmLabel: "Withdraw",
    done: "The money is in your wallet.",
    facts: { "You receive": coins(amount, contract.network) },
    contract,
    data: encodeFunctionData({ abi, functionName: "withdrawFromSubscription", args: [id, owner, amount] }),
  };
}

export function addConsumerCall(contract: Contract, { id }: Subscription, consumer: Address): CallDraft {
  return {
    title: `Add a consumer to subscription ${id}`,
    description: "A consumer can spend the whole balance on requests.",
    confirmLabel: "Add consumer",
    done: "The consumer is added.",
    facts: { Consumer: consumer },
    contract,
    data: encodeFunctionData({ abi, functionName: "addConsumer", args: [id, consumer] }),
  };
}

export function removeConsumerCall(contract: Contract, { id }: Subscription, consumer: Address): CallDraft {
  return {
    title: `Remove a consumer from subscription ${id}?`,
    description: "Its new requests will be refused. Those that are waiting are still answered.",
    confirmLabel: "Remove consumer",
    destructive: true,
    done: "The consumer is removed.",
    facts: { Consumer: consumer },
    contract,
    data: encodeFunctionData({ abi, functionName: "removeConsumer", args: [id, consumer] }),
  };
}

export function cancelCall(contract: Contract, { id, owner, balance }: Subscription): CallDraft {
  return {
    title: `Cancel subscription ${id}?`,
    description: "Its consumers can no longer make requests with it. This cannot be undone.",
    confirmLabel: "Cancel subscription",
    destructive: true,
    done: "The subscription is cancelled, and its balance is in your wallet.",
    facts: { "You receive": `Its balance, last read as ${coins(balance, contract.network)}` },
    contract,
    data: encodeFunctionData({ abi, functionName: "cancelSubscription", args: [id, owner] }),
  };
}
