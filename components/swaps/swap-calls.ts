import { encodeFunctionData } from "viem";
import { shorten } from "@/components/ui/address";
import type { CallDraft, Contract, ContractCall } from "@/components/wallet/contract-call";
import type { SwapView } from "@/lib/features/swaps/views";
import { routerAbi as abi } from "@/lib/protocol/swaps/abi";

export function raiseFeeCall(
  contract: Contract,
  { requestId, sender }: SwapView,
  newFee: bigint,
): ContractCall {
  return {
    title: "Speed up the swap",
    description: "The difference joins the swap in the router. It comes back with a refund.",
    confirmLabel: "Raise the fee",
    done: "The solver fee is raised",
    contract,
    data: encodeFunctionData({
      abi,
      functionName: "updateSolverFeesIfUnfulfilled",
      args: [requestId, newFee],
    }),
    from: sender,
    wei: "0",
  };
}

/** `escrow` is all that the router holds for the swap, in words. */
export function cancelCall(contract: Contract, { requestId }: SwapView, escrow: string): CallDraft {
  return {
    title: `Cancel swap ${shorten(requestId)}?`,
    description:
      "The committee closes it to solvers, and then you claim the refund. If a solver delivers first, the swap stands.",
    confirmLabel: "Cancel swap",
    destructive: true,
    done: "The cancellation is under way. Claim the refund once the swap is proved unfilled.",
    facts: { "To be refunded": escrow },
    contract,
    data: encodeFunctionData({ abi, functionName: "stageSwapRequestCancellation", args: [requestId] }),
  };
}

export function refundCall(contract: Contract, { requestId, sender }: SwapView, escrow: string): CallDraft {
  return {
    title: "Claim the refund",
    description: "It goes to the account that sent the swap, with both fees.",
    confirmLabel: "Claim refund",
    done: "The refund is in your wallet.",
    facts: { "You receive": escrow },
    contract,
    data: encodeFunctionData({ abi, functionName: "cancelSwapRequestAndRefund", args: [requestId, sender] }),
  };
}
