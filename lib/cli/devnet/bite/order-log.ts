import { appendFileSync, existsSync, readFileSync, truncateSync } from "node:fs";
import type { Hex } from "viem";
import type { Call } from "@/lib/protocol/bite/envelope";
import type { Sent } from "./transaction";

/** Everything that decides a block, so that it comes out the same after a crash. */
export type Order = { block: number; timestamp: number; baseFee: Hex; transactions: Sent[] };

/** What became of an encrypted transaction. anvil knows its call by a hash of its own, `executedAs`. */
export type Opening = { call: Call; executedAs: Hex } | { reason: string };

export type Opened = Sent & Opening;

type Line = { order: Order } | { block: number; openings: Record<Hex, Opening> };

/** Each order, on disk before it is shown, and how its transactions opened, on disk before they are mined. */
export class OrderLog {
  private readonly orders = new Map<number, Order>();
  private readonly bySentHash = new Map<string, Opened>();
  private readonly byExecutedHash = new Map<string, Opened>();
  private newest = -1;

  /** A last line that a crash cut short was never shown to anyone, and is removed. */
  constructor(private readonly path: string) {
    if (!existsSync(path)) return;
    const bytes = readFileSync(path);
    let start = 0;
    for (let end; (end = bytes.indexOf("\n", start)) >= 0; start = end + 1)
      this.take(JSON.parse(bytes.toString("utf8", start, end)) as Line);
    truncateSync(path, start);
  }

  fix(order: Order): void {
    if (order.block <= this.newest) throw new Error(`Block ${this.newest} already has its order.`);
    this.append({ order });
  }

  recordOpenings(block: number, openings: Record<Hex, Opening>): void {
    this.append({ block, openings });
  }

  orderOf(block: number): Order | undefined {
    return this.orders.get(block);
  }

  /** The first order that a chain of this height has not mined. */
  orderAfter(height: number): Order | undefined {
    return height >= this.newest ? undefined : [...this.orders.values()].find(({ block }) => block > height);
  }

  opened(sentHash: string): Opened | undefined {
    return this.bySentHash.get(sentHash.toLowerCase());
  }

  /** By the hash that anvil knows. One that failed to open runs as it was sent, so it has only the one. */
  executed(hash: string): Opened | undefined {
    return this.byExecutedHash.get(hash);
  }

  private append(line: Line): void {
    appendFileSync(this.path, `${JSON.stringify(line)}\n`, { flush: true });
    this.take(line);
  }

  private take(line: Line): void {
    if ("order" in line) {
      this.orders.set(line.order.block, line.order);
      this.newest = line.order.block;
      return;
    }
    for (const sent of this.orders.get(line.block)?.transactions ?? []) {
      const opening = line.openings[sent.hash];
      if (!opening) continue;
      const opened = { ...sent, ...opening };
      this.bySentHash.set(sent.hash, opened);
      this.byExecutedHash.set("call" in opening ? opening.executedAs : sent.hash, opened);
    }
  }
}
