import type { ReactNode } from "react";
import { useSession } from "@/components/api/use-session";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { coins } from "@/components/wallet/coins";
import { useReview } from "@/components/wallet/contract-calls";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import { settleCall, withdrawBidCall, withdrawProceedsCall } from "./auction-calls";
import { AuctionPhase, timeToBlock } from "./auction-phase";
import { BidForm } from "./bid-form";
import { BidsCard } from "./bids-card";
import { readAuctionState, type AuctionHouse, type AuctionState } from "./read-auctions";

type AuctionCardProps = { house: AuctionHouse; id: bigint; blockTimeMs: number };

export function AuctionCard({ house, id, blockTimeMs }: AuctionCardProps): ReactNode {
  const query = useChainQuery(
    house,
    ["auction", String(id)],
    (client) => readAuctionState(client, house, id),
    { refresh: "live" },
  );
  return (
    <Loaded query={query}>
      {(auction) => {
        const { item, seller, reserve, endBlock, height } = auction;
        const open = height < endBlock;
        return (
          <div className="grid grid-cols-1 items-start gap-5 xl:grid-cols-2">
            <Card
              title={
                <>
                  Auction {String(id)} <AuctionPhase auction={auction} height={height} />
                </>
              }
            >
              <Facts
                facts={{
                  Item: <span className="line-clamp-4">{item}</span>,
                  Seller: <Address value={seller} />,
                  Reserve: coins(reserve, house.network),
                  "End block": open
                    ? `${endBlock}, ${timeToBlock(endBlock - height, blockTimeMs)}`
                    : String(endBlock),
                }}
              />
              {open ? (
                <BidForm house={house} auction={auction} />
              ) : (
                <Outcome house={house} auction={auction} />
              )}
            </Card>
            <BidsCard auction={auction} network={house.network} />
          </div>
        );
      }}
    </Loaded>
  );
}

function Outcome({ house, auction }: { house: AuctionHouse; auction: AuctionState }): ReactNode {
  const { address } = useSession();
  const review = useReview();
  const { bids, settled, seller, sellerPaid, winningBid } = auction;
  if (!settled) {
    const sealed = bids.some((bid) => bid.sealed);
    const settle = (
      <Button
        size="sm"
        variant={sealed ? "ghost" : "primary"}
        onClick={() => review(settleCall(house, auction))}
      >
        {sealed ? "Call it off" : "Settle"}
      </Button>
    );
    return (
      <Notice actions={settle}>
        {sealed
          ? "Bidding has ended. The committee is opening the bids."
          : "No bid is sealed. Settle the auction to free the money."}
      </Notice>
    );
  }
  const winner = bids.find(({ id }) => id === winningBid);
  const owed = bids.filter(({ bidder, withdrawn }) => bidder === address && !withdrawn);
  return (
    <>
      <Notice tone={winner ? "success" : "neutral"}>
        {winner
          ? `Sold ${winner.bidder === address ? "to you " : ""}for ${coins(winner.amount, house.network)}.`
          : "Not sold. Every deposit can be withdrawn in full."}
      </Notice>
      <div className="flex flex-wrap gap-2 empty:hidden">
        {owed.map((bid) => (
          <Button key={bid.id} onClick={() => review(withdrawBidCall(house, auction, bid))}>
            Withdraw deposit{owed.length > 1 && ` of ${coins(bid.deposit, house.network)}`}
          </Button>
        ))}
        {winner && seller === address && !sellerPaid && (
          <Button onClick={() => review(withdrawProceedsCall(house, auction, winner))}>
            Withdraw proceeds
          </Button>
        )}
      </div>
    </>
  );
}
