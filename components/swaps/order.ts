import { encodeFunctionData, isAddressEqual, parseEventLogs, type Address, type Hex } from "viem";
import type { Config } from "wagmi";
import { getTransactionReceipt } from "wagmi/actions";
import type { Approval } from "@/components/wallet/approved-call";
import type { Asset } from "@/components/wallet/assets";
import type { ContractCall } from "@/components/wallet/contract-call";
import type { SwapQuoteView } from "@/lib/features/swaps/views";
import { routerAbi as abi } from "@/lib/protocol/swaps/abi";
import { PERMIT2, type Permit2Request } from "@/lib/protocol/swaps/permit2";

/** A swap from its review until it is on chain. It is plain JSON, so that it survives a reload. */
export type Order = {
  /** Random. It is also the Permit2 nonce, so of all the permits signed for one order only one can be used. */
  id: Hex;
  from: Asset;
  to: Asset;
  sender: Address;
  recipient: Address;
  quote: SwapQuoteView;
  /** In base units. Without it, the quoted fee is offered. */
  ownSolverFee?: string;
  method: "approve" | "permit2";
  signature?: Hex;
};

const PERMIT_SECONDS = 30 * 60;

type Priced = Pick<Order, "quote" | "ownSolverFee">;

export function solverFeeOf({ quote, ownSolverFee }: Priced): bigint {
  return BigInt(ownSolverFee ?? quote.solverFee);
}

export function totalOf(order: Priced): bigint {
  return BigInt(order.quote.amountIn) + solverFeeOf(order);
}

export function hasSameTerms({ quote }: Order, fresh: SwapQuoteView): boolean {
  return (["router", "amountOut", "verificationFee", "solverFee"] as const).every(
    (term) => quote[term] === fresh[term],
  );
}

export function permitRequestOf(order: Order): Permit2Request {
  const { tokenIn, tokenOut, amountIn, amountOut, expiresAt } = order.quote;
  return {
    requester: order.sender,
    tokenIn,
    tokenOut,
    amountIn: BigInt(amountIn),
    amountOut: BigInt(amountOut),
    solverFee: solverFeeOf(order),
    dstChainId: BigInt(order.to.network.chainId),
    recipient: order.recipient,
    permitNonce: BigInt(order.id),
    permitDeadline: BigInt(Math.floor(Date.parse(expiresAt) / 1000) + PERMIT_SECONDS),
    preHooks: [],
    postHooks: [],
  };
}

export function approvalOf(order: Order): Approval {
  const needed = { token: order.from.token, units: totalOf(order) };
  return order.method === "permit2"
    ? { ...needed, spender: PERMIT2, spenderName: "Permit2", unlimited: true }
    : { ...needed, spender: order.quote.router, spenderName: "the router" };
}

function requestData(order: Order): Hex {
  const request = permitRequestOf(order);
  if (order.method === "permit2") {
    const signed = { ...request, signature: order.signature ?? "0x" };
    return encodeFunctionData({ abi, functionName: "requestCrossChainSwapPermit2", args: [signed] });
  }
  const { tokenIn, tokenOut, amountIn, amountOut, solverFee, dstChainId, recipient } = request;
  return encodeFunctionData({
    abi,
    functionName: "requestCrossChainSwap",
    args: [tokenIn, tokenOut, amountIn, amountOut, solverFee, dstChainId, recipient],
  });
}

export function requestCall(order: Order): ContractCall {
  return {
    title: "Review the swap",
    description:
      order.method === "permit2" && !order.signature
        ? "Sign a permit for these terms and no others. It costs no gas, and the request follows."
        : "The request moves your tokens into the router, where they wait for a solver.",
    confirmLabel: "Request swap",
    done: "The swap is requested.",
    contract: { name: "Router", address: order.quote.router, network: order.from.network },
    data: requestData(order),
    from: order.sender,
    wei: "0",
  };
}

export async function readRequestId(config: Config, { from, quote }: Order, hash: Hex): Promise<Hex> {
  const { logs } = await getTransactionReceipt(config, { chainId: from.network.chainId, hash });
  const requested = parseEventLogs({ abi, eventName: "SwapRequested", logs }).find(({ address }) =>
    isAddressEqual(address, quote.router),
  );
  if (!requested) throw new Error("The transaction holds no swap request.");
  return requested.args.requestId;
}
