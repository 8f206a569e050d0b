import type { Address, Client } from "viem";
import { getBlockNumber, readContract } from "viem/actions";
import { PAGE_SIZE } from "@/components/ui/pager";
import type { Contract } from "@/components/wallet/contract-call";
import { billingAbi } from "@/lib/protocol/billing-abi";
import { auctionAbi as abi } from "./auction-abi";

export type Auction = {
  id: bigint;
  item: string;
  seller: Address;
  endBlock: bigint;
  reserve: bigint;
  settled: boolean;
  winningBid: bigint;
  sellerPaid: boolean;
};

/** `id` is the bid's timelock request. `amount` is 0 while it is sealed, and for a void bid. */
export type Bid = {
  id: bigint;
  bidder: Address;
  deposit: bigint;
  amount: bigint;
  sealed: boolean;
  withdrawn: boolean;
};

/** The auction contract, and the sender that opens its bids. */
export type AuctionHouse = Contract & { sender: Contract };

export type AuctionState = Auction & { bids: Bid[]; height: bigint };

async function readAuction(
  client: Client,
  address: Address,
  id: bigint,
  blockNumber?: bigint,
): Promise<Auction> {
  const [seller, endBlock, settled, reserve, winningBid, , sellerPaid, item] = await readContract(client, {
    address,
    abi,
    blockNumber,
    functionName: "auctions",
    args: [id],
  });
  return { id, item, seller, endBlock, reserve, settled, winningBid, sellerPaid };
}

/** Newest first. Pages count from 1. */
export async function readAuctions(client: Client, address: Address, page: number): Promise<Auction[]> {
  const count = await readContract(client, { address, abi, functionName: "auctionCount" });
  const first = Number(count) - (page - 1) * PAGE_SIZE;
  const ids = Array.from({ length: Math.min(first, PAGE_SIZE) }, (_, index) => BigInt(first - index));
  return Promise.all(ids.map((id) => readAuction(client, address, id)));
}

/** At one block, or a bid that opens between two reads would look void. */
export async function readAuctionState(
  client: Client,
  { address, sender }: AuctionHouse,
  auctionId: bigint,
): Promise<AuctionState> {
  const blockNumber = await getBlockNumber(client, { cacheTime: 0 });

  async function readBid(id: bigint): Promise<Bid> {
    const [[, bidder, withdrawn, deposit, amount], sealed] = await Promise.all([
      readContract(client, { address, abi, blockNumber, functionName: "bids", args: [id] }),
      readContract(client, {
        address: sender.address,
        abi: billingAbi,
        blockNumber,
        functionName: "isInFlight",
        args: [id],
      }),
    ]);
    return { id, bidder, deposit, amount, sealed, withdrawn };
  }

  const [auction, ids] = await Promise.all([
    readAuction(client, address, auctionId, blockNumber),
    readContract(client, { address, abi, blockNumber, functionName: "bidIds", args: [auctionId] }),
  ]);
  if (auction.endBlock === 0n) throw new Error(`There is no auction ${auctionId} on this network.`);
  return { ...auction, height: blockNumber, bids: await Promise.all(ids.map(readBid)) };
}
