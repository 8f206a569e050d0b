import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import type { Auction } from "./read-auctions";

const UNITS = [
  ["day", 86_400],
  ["hour", 3_600],
  ["minute", 60],
] as const;

export function timeToBlock(blocks: bigint, blockTimeMs: number): string {
  const seconds = (Number(blocks) * blockTimeMs) / 1000;
  const [unit, length] = UNITS.find(([, size]) => seconds >= 2 * size) ?? ["second", 1];
  const count = Math.ceil(seconds / length);
  return `in about ${count.toLocaleString("en-US", { style: "unit", unit, unitDisplay: "long" })}`;
}

export function AuctionPhase({ auction, height }: { auction: Auction; height: bigint }): ReactNode {
  if (auction.settled) return <Badge>Settled</Badge>;
  return height < auction.endBlock ? (
    <Badge tone="success">Taking bids</Badge>
  ) : (
    <Badge tone="warning">Ended</Badge>
  );
}
