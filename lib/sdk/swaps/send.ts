import {
  type Account,
  type Address,
  type Chain,
  type Client,
  erc20Abi,
  type Hex,
  isAddressEqual,
  type Log,
  parseEventLogs,
  type Transport,
} from "viem";
import { readContract, waitForTransactionReceipt, writeContract } from "viem/actions";
import type { SwapQuoteView } from "@/lib/features/swaps/views";
import { routerAbi as abi } from "@/lib/protocol/swaps/abi";

type Wallet = Client<Transport, Chain, Account>;

export type SwapId = { router: Address; requestId: Hex };

export type SwapOptions = {
  /** The sender by default. */
  recipient?: Address;
  /** Told each transaction's hash before it is mined. */
  onSent?: (step: "approve" | "request", transaction: Hex) => void;
};

export class SwapError extends Error {
  override readonly name = "SwapError";
  readonly code: "wrong_network" | "quote_expired" | "insufficient_balance" | "reverted";

  constructor(code: SwapError["code"], message: string) {
    super(message);
    this.code = code;
  }
}

/** Approves the quote's total if it must, and puts it in the router's escrow. The wallet is on the source chain. */
export async function requestSwap(
  wallet: Wallet,
  quote: SwapQuoteView,
  { recipient = wallet.account.address, onSent }: SwapOptions = {},
): Promise<SwapId & { transaction: Hex }> {
  const { router, tokenIn, tokenOut } = quote;
  if (`eip155:${wallet.chain.id}` !== quote.fromNetwork)
    throw new SwapError(
      "wrong_network",
      `The quote is from ${quote.fromNetwork}, and the wallet is on chain ${wallet.chain.id}.`,
    );
  if (Date.parse(quote.expiresAt) < Date.now())
    throw new SwapError("quote_expired", "The quote has expired. Ask for another.");

  const [amountIn, solverFee] = [BigInt(quote.amountIn), BigInt(quote.solverFee)];
  const total = amountIn + solverFee;
  const token = { address: tokenIn, abi: erc20Abi } as const;
  const owner = wallet.account.address;
  const [balance, allowance] = await Promise.all([
    readContract(wallet, { ...token, functionName: "balanceOf", args: [owner] }),
    readContract(wallet, { ...token, functionName: "allowance", args: [owner, router] }),
  ]);
  if (balance < total)
    throw new SwapError(
      "insufficient_balance",
      `The swap takes ${total} base units with its fees, and ${owner} has ${balance}.`,
    );
  // Some tokens change an allowance only from or to 0.
  for (const amount of allowance >= total ? [] : allowance > 0n ? [0n, total] : [total]) {
    const approval = await writeContract(wallet, {
      ...token,
      functionName: "approve",
      args: [router, amount],
    });
    onSent?.("approve", approval);
    await logsOf(wallet, approval);
  }

  const dstChainId = BigInt(quote.toNetwork.replace("eip155:", ""));
  const transaction = await writeContract(wallet, {
    address: router,
    abi,
    functionName: "requestCrossChainSwap",
    args: [tokenIn, tokenOut, amountIn, BigInt(quote.amountOut), solverFee, dstChainId, recipient],
  });
  onSent?.("request", transaction);
  const logs = await logsOf(wallet, transaction);
  const requested = parseEventLogs({ abi, eventName: "SwapRequested", logs }).find(({ address }) =>
    isAddressEqual(address, router),
  );
  if (!requested) throw new SwapError("reverted", `Transaction ${transaction} holds no swap request.`);
  return { router, requestId: requested.args.requestId, transaction };
}

/** Asks for a swap back. A fill can still come first; otherwise it gains a `refundableAt`. */
export async function cancelSwap(wallet: Wallet, { router, requestId }: SwapId): Promise<Hex> {
  const transaction = await writeContract(wallet, {
    address: router,
    abi,
    functionName: "stageSwapRequestCancellation",
    args: [requestId],
  });
  await logsOf(wallet, transaction);
  return transaction;
}

/** Takes back a cancelled swap's tokens and both fees, from its `refundableAt` on. */
export async function refundSwap(wallet: Wallet, { router, requestId }: SwapId): Promise<Hex> {
  const transaction = await writeContract(wallet, {
    address: router,
    abi,
    functionName: "cancelSwapRequestAndRefund",
    args: [requestId, wallet.account.address],
  });
  await logsOf(wallet, transaction);
  return transaction;
}

async function logsOf(wallet: Wallet, hash: Hex): Promise<Log[]> {
  const { status, logs } = await waitForTransactionReceipt(wallet, { hash });
  if (status !== "success") throw new SwapError("reverted", `Transaction ${hash} reverted.`);
  return logs;
}
