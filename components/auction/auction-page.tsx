"use client";

import { Gavel, Plus } from "lucide-react";
import { useState, type ReactNode } from "react";
import { CommitteeFrame, findContract } from "@/components/chain-requests/committee-frame";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { Pager } from "@/components/ui/pager";
import { EmptyState } from "@/components/ui/states";
import { Table, type Column } from "@/components/ui/table";
import { useUrlState } from "@/components/ui/use-url-state";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import type { CommitteeKeyView } from "@/lib/features/requests/views";
import { AuctionCard } from "./auction-card";
import { AuctionPhase } from "./auction-phase";
import { CreateAuctionDialog } from "./create-auction-dialog";
import { readAuctions, type Auction, type AuctionHouse } from "./read-auctions";

export function AuctionPage(): ReactNode {
  return (
    <CommitteeFrame product="timelock" needs="sealedBidAuction">
      {(contract, committee) => {
        const sender = findContract(contract.network, "blocklockSender");
        if (!sender) return <Notice tone="warning">This network has no BlocklockSender to open bids.</Notice>;
        return <Auctions house={{ ...contract, sender }} committee={committee} />;
      }}
    </CommitteeFrame>
  );
}

function Auctions({ house, committee }: { house: AuctionHouse; committee: CommitteeKeyView }): ReactNode {
  const [page, setPage] = useState(1);
  const [creating, setCreating] = useState(false);
  const [chosen, setChosen] = useUrlState("auction");
  const query = useChainQuery(
    house,
    ["auctions", page],
    (client) => readAuctions(client, house.address, page),
    { refresh: "live" },
  );
  const oldest = query.data?.at(-1)?.id ?? 1n;
  const columns: Column<Auction>[] = [
    { header: "No.", cell: ({ id }) => String(id) },
    { header: "Item", fill: true, cell: ({ item }) => item },
    {
      header: "Status",
      cell: (auction) => <AuctionPhase auction={auction} height={BigInt(committee.height)} />,
    },
    { header: "Seller", wideOnly: true, cell: ({ seller }) => <Address value={seller} /> },
    { header: "End block", wideOnly: true, align: "right", cell: ({ endBlock }) => String(endBlock) },
  ];

  function open({ id }: Auction): void {
    setChosen(String(id));
    window.scrollTo({ top: 0 });
  }

  return (
    <>
      {/^\d{1,18}$/.test(chosen) && (
        <AuctionCard key={chosen} house={house} id={BigInt(chosen)} blockTimeMs={committee.blockTimeMs} />
      )}
      <Card
        flush
        title="Sealed-bid auctions"
        description="An example contract. It moves the money only: the item is the seller’s word."
        actions={
          <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
            New auction
          </Button>
        }
      >
        <Loaded query={query} inset>
          {(rows) =>
            rows.length === 0 ? (
              <EmptyState icon={Gavel} title="No auctions yet">
                Create one, place a sealed bid, and watch it open at the end block.
              </EmptyState>
            ) : (
              <Table
                label="Auctions"
                columns={columns}
                rows={rows}
                rowKey={({ id }) => String(id)}
                onOpen={open}
              />
            )
          }
        </Loaded>
        <Pager
          page={page}
          previous={page > 1 ? () => setPage(page - 1) : undefined}
          next={oldest > 1n ? () => setPage(page + 1) : undefined}
        />
      </Card>
      {creating && (
        <CreateAuctionDialog house={house} committee={committee} onClose={() => setCreating(false)} />
      )}
    </>
  );
}
