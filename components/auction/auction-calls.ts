import { encodeFunctionData } from "viem";
import { coins } from "@/components/wallet/coins";
import type { CallDraft, Contract } from "@/components/wallet/contract-call";
import { auctionAbi as abi } from "./auction-abi";
import type { Auction, AuctionState, Bid } from "./read-auctions";

export function createCall(contract: Contract, item: string, endBlock: bigint, reserve: bigint): CallDraft {
  return {
    title: "Create an auction",
    description: "It is public, and cannot be changed or called off.",
    confirmLabel: "Create auction",
    done: "The auction is taking bids. Open it from the list.",
    facts: { Item: item, "Bidding ends at": `block ${endBlock}`, Reserve: coins(reserve, contract.network) },
    contract,
    data: encodeFunctionData({ abi, functionName: "createAuction", args: [item, endBlock, reserve] }),
  };
}

export function settleCall(contract: Contract, { id, bids }: AuctionState): CallDraft {
  const stuck = bids.some(({ sealed }) => sealed);
  return {
    title: stuck ? `Call off auction ${id}?` : `Settle auction ${id}`,
    description: stuck
      ? "For when the committee does not answer. The first call starts a wait of 7 days. If a bid is still sealed after it, a second call frees every deposit."
      : "This fixes the result, so that everyone can withdraw. Anyone may do it.",
    confirmLabel: stuck ? "Call off auction" : "Settle auction",
    destructive: stuck,
    done: stuck
      ? "The call went through. The auction shows as settled once deposits are free."
      : "The auction is settled.",
    contract,
    data: encodeFunctionData({ abi, functionName: "settle", args: [id] }),
  };
}

export function withdrawBidCall(contract: Contract, { winningBid }: Auction, bid: Bid): CallDraft {
  const refund = bid.deposit - (bid.id === winningBid ? bid.amount : 0n);
  return {
    title: "Withdraw your deposit",
    description: "You get the deposit back, less your bid if it won.",
    confirmLabel: "Withdraw deposit",
    done: "The money is in your wallet.",
    facts: { "You receive": `${coins(refund, contract.network)}, and the unused part of the fee` },
    contract,
    data: encodeFunctionData({ abi, functionName: "withdrawBid", args: [bid.id] }),
  };
}

export function withdrawProceedsCall(contract: Contract, { id }: Auction, winner: Bid): CallDraft {
  return {
    title: `Withdraw the proceeds of auction ${id}`,
    description: "The winning bid goes to you. Handing over the item is up to you.",
    confirmLabel: "Withdraw proceeds",
    done: "The money is in your wallet.",
    facts: { "You receive": coins(winner.amount, contract.network), Winner: winner.bidder },
    contract,
    data: encodeFunctionData({ abi, functionName: "withdrawProceeds", args: [id] }),
  };
}
