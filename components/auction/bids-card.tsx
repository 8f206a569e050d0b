import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { useSession } from "@/components/api/use-session";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Pager, useLocalPages } from "@/components/ui/pager";
import { EmptyState } from "@/components/ui/states";
import { coins } from "@/components/wallet/coins";
import type { NetworkView } from "@/lib/features/instance/views";
import type { AuctionState, Bid } from "./read-auctions";

export function BidsCard({ auction, network }: { auction: AuctionState; network: NetworkView }): ReactNode {
  const { address } = useSession();
  const { rows, paging } = useLocalPages(auction.bids);

  function amountOf({ id, sealed, amount }: Bid): ReactNode {
    if (sealed)
      return (
        <Badge>
          <Lock className="size-3" />
          Sealed
        </Badge>
      );
    if (amount === 0n) return <Badge tone="danger">Void</Badge>;
    return (
      <>
        {id === auction.winningBid && <Badge tone="success">{auction.settled ? "Won" : "Highest"}</Badge>}
        <span className="font-medium tabular-nums">{coins(amount, network)}</span>
      </>
    );
  }

  return (
    <Card
      flush
      title="Bids"
      description="They open by themselves at the end block. No bidder has to come back."
    >
      {rows.length === 0 ? (
        <EmptyState icon={Lock} title="No bids">
          {auction.height < auction.endBlock
            ? "Place the first one, or share this page’s address."
            : "Nobody bid in time."}
        </EmptyState>
      ) : (
        <ul aria-label="Bids" className="divide-y text-[13px]">
          {rows.map((bid) => (
            <li key={bid.id} className="flex flex-wrap items-center gap-x-2 gap-y-1 px-4 py-3 sm:px-5">
              <Address value={bid.bidder} />
              {bid.bidder === address && <Badge>You</Badge>}
              <span className="ml-auto flex items-center gap-2">{amountOf(bid)}</span>
              <span className="w-full text-xs text-muted">
                Deposit {coins(bid.deposit, network)}
                {bid.withdrawn && ", withdrawn"}
              </span>
            </li>
          ))}
        </ul>
      )}
      <Pager {...paging} />
    </Card>
  );
}
