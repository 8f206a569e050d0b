import { and, eq, sql } from "drizzle-orm";
import { type Address, erc20Abi, zeroAddress, zeroHash } from "viem";
import type { AuditContext, Violation } from "@/lib/core/audit/check";
import { readContracts } from "@/lib/core/chain/read-contracts";
import type { Db } from "@/lib/core/db/connect";
import { payments } from "@/lib/features/facilitator/tables";
import { type RouterNetwork, routersOf } from "@/lib/features/swaps/routers";
import { bridgeAbi, routerAbi } from "@/lib/protocol/swaps/abi";
import { type BridgeNetwork, bridgesOf } from "./bridges";
import { bridgeOrders, IN_HAND } from "./tables";

const READS_AT_ONCE = 200;

export async function* auditBridge({ core, db }: AuditContext): AsyncIterable<Violation> {
  for (const source of bridgesOf(core)) yield* auditHoldings(db, source);
  for (const target of routersOf(core)) yield* auditDeliveries(db, target);
}

/** The contract says which orders it has handled since the snapshot, so they are not counted as still owed. */
async function* auditHoldings(db: Db, { chain, bridge }: BridgeNetwork): AsyncIterable<Violation> {
  const orders = await db
    .select()
    .from(bridgeOrders)
    .where(and(eq(bridgeOrders.network, chain.network.id), IN_HAND));
  const block = await chain.client.getBlockNumber({ cacheTime: 0 });
  for (const asset of new Set(orders.map((order) => order.asset))) {
    const held = orders.filter((order) => order.asset === asset);
    const handled = await readContracts(
      chain,
      held.map(
        ({ key }) => ({ address: bridge, abi: bridgeAbi, functionName: "orders", args: [key] }) as const,
      ),
      block,
    );
    const owed = held.reduce(
      (sum, { deposited }, i) => (handled[i]?.[0] === zeroAddress ? sum + (deposited ?? 0n) : sum),
      0n,
    );
    const [balance] = await readContracts(
      chain,
      [{ address: asset as Address, abi: erc20Abi, functionName: "balanceOf", args: [bridge] }],
      block,
    );
    if (balance < owed)
      yield {
        invariant: "escrow",
        detail: `bridge on ${chain.network.id} holds ${balance} of ${asset} and owes ${owed}`,
      };
  }
}

async function* auditDeliveries(db: Db, { chain, router }: RouterNetwork): AsyncIterable<Violation> {
  const sales = await db
    .select({ sale: payments, order: bridgeOrders })
    .from(payments)
    .leftJoin(bridgeOrders, eq(bridgeOrders.saleId, payments.id))
    .where(
      and(
        eq(payments.network, chain.network.id),
        eq(payments.via, "bridge"),
        eq(payments.status, "settled"),
        sql`${bridgeOrders.byFloat} is not true`,
      ),
    );
  for (let start = 0; start < sales.length; start += READS_AT_ONCE) {
    const page = sales.slice(start, start + READS_AT_ONCE);
    const reads = page.map(
      ({ order }) =>
        ({
          address: router,
          abi: routerAbi,
          functionName: "getSwapRequestReceipt",
          args: [order?.requestId ?? zeroHash],
        }) as const,
    );
    const receipts = await readContracts(chain, reads);
    for (const [i, { sale, order }] of page.entries()) {
      const { recipient, tokenOut, amountOut } = receipts[i] ?? {};
      if (recipient !== sale.payTo || tokenOut !== sale.asset || amountOut !== sale.amount) {
        yield {
          invariant: "transfers",
          detail: `${sale.id} is settled, but the router shows no such delivery`,
        };
      }
      if (order?.returnTransaction)
        yield {
          invariant: "swaps",
          detail: `${sale.id} is settled, but ${order.returnTransaction} refunded it`,
        };
    }
  }
}
