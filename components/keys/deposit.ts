import { erc20Abi, isAddressEqual, parseEventLogs, type Address, type Hex } from "viem";
import { waitForTransactionReceipt } from "viem/actions";
import type { Config } from "wagmi";
import { writeContract } from "wagmi/actions";
import { dollars } from "@/components/ui/money";
import { tabSlot, type TabSlot } from "@/components/wallet/tab-storage";
import type { Token } from "@/components/wallet/use-funds";
import type { NetworkView } from "@/lib/features/instance/views";
import { toUsd } from "@/lib/protocol/money";

/** `amount` is in base units. `transaction` is set once the wallet has sent it. */
export type Deposit = { network: NetworkView; token: Token; to: Address; amount: string; transaction?: Hex };

export type DepositOutcome = { arrived: boolean; transaction: Hex };

/** Holds a deposit from the wallet's prompt until the chain has decided on it. */
export function savedDeposit(to: Address): TabSlot<Deposit> {
  return tabSlot(`deposit.${to}`);
}

export function depositDollars({ amount, token }: Deposit): string {
  return dollars(toUsd(BigInt(amount), token.decimals));
}

/** An EIP-681 request for a token transfer. Without an amount, the wallet that scans it asks for one. */
export function transferUri({
  network,
  token,
  to,
  amount,
}: Omit<Deposit, "amount"> & { amount?: string }): string {
  return `ethereum:${token.address}@${network.chainId}/transfer?address=${to}${amount ? `&uint256=${amount}` : ""}`;
}

export function sendDeposit(
  config: Config,
  { network, token, to, amount }: Deposit,
  from: Address,
): Promise<Hex> {
  return writeContract(config, {
    account: from,
    chainId: network.chainId,
    address: token.address,
    abi: erc20Abi,
    functionName: "transfer",
    args: [to, BigInt(amount)],
  });
}

/** A wallet can speed a transaction up or cancel it, so the outcome is read from the logs of whichever was mined. */
export async function awaitDeposit(
  config: Config,
  { network, token, to }: Deposit,
  hash: Hex,
): Promise<DepositOutcome> {
  const client = config.getClient({ chainId: network.chainId });
  const receipt = await waitForTransactionReceipt(client, { hash, pollingInterval: 1_000 });
  const transfers = parseEventLogs({
    abi: erc20Abi,
    eventName: "Transfer",
    args: { to },
    logs: receipt.logs,
  });
  return {
    arrived: transfers.some(({ address }) => isAddressEqual(address, token.address)),
    transaction: receipt.transactionHash,
  };
}
