import type { Address, Hex } from "viem";
import { call as simulate, waitForTransactionReceipt } from "viem/actions";
import type { Config } from "wagmi";
import type { NetworkView } from "@/lib/features/instance/views";
import { describeContractError } from "./contract-error";
import { tabSlot } from "./tab-storage";

export type Contract = { name: string; address: Address; network: NetworkView };

/** What a page wants sent, and the words for its review. */
export type CallDraft = {
  title: string;
  description: string;
  confirmLabel: string;
  destructive?: boolean;
  /** Said once the chain has accepted it. */
  done: string;
  facts?: Record<string, string>;
  contract: Contract;
  data: Hex;
  value?: bigint;
  /** For an encrypted call, which no node can run ahead: it is neither estimated nor tried first. */
  gas?: number;
};

/** A draft as JSON can hold it. `wei` is its value, and `transaction` is set once the wallet has sent it. */
export type ContractCall = Omit<CallDraft, "value"> & { from: Address; wei: string; transaction?: Hex };

export function toCall({ value = 0n, ...draft }: CallDraft, from: Address): ContractCall {
  return { ...draft, from, wei: String(value) };
}

export type CallOutcome = { transaction: Hex; failure: string | null };

/** Holds a call from the wallet's prompt until the chain has decided on it. */
export const savedCall = tabSlot<ContractCall>("contract-call");

/** Throws what the contract would revert with, before any gas is spent. */
export async function tryCall(config: Config, call: ContractCall, blockNumber?: bigint): Promise<void> {
  const { contract, from, data, wei } = call;
  const client = config.getClient({ chainId: contract.network.chainId });
  await simulate(client, { account: from, to: contract.address, data, value: BigInt(wei), blockNumber });
}

export async function awaitCall(config: Config, call: ContractCall, hash: Hex): Promise<CallOutcome> {
  let dropped = false;
  const receipt = await waitForTransactionReceipt(
    config.getClient({ chainId: call.contract.network.chainId }),
    {
      hash,
      pollingInterval: 1_000,
      onReplaced: ({ reason }) => (dropped = reason !== "repriced"),
    },
  );
  const transaction = receipt.transactionHash;
  if (dropped) return { transaction, failure: "Your wallet cancelled or replaced the transaction." };
  if (receipt.status === "success") return { transaction, failure: null };
  // A receipt holds no reason, so the call is tried again in its block to learn one.
  const reason = await tryCall(config, call, receipt.blockNumber).then(() => "", describeContractError);
  return { transaction, failure: `The transaction reverted, and cost only its gas. ${reason}` };
}
