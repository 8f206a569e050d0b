import { sql } from "drizzle-orm";
import { bigserial, boolean, index, integer, jsonb, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import type { Address, Hex } from "viem";
import { instant, ordinal, units } from "@/lib/core/db/columns";
import type { StepKind } from "./views";

export type SourceState = "requested" | "cancelling" | "refundable" | "repaid" | "refunded";

/** Swaps as their source chain shows them. Only that chain's watcher writes a row. */
export const swaps = pgTable(
  "swaps",
  {
    id: text().primaryKey(),
    requestId: text("request_id").$type<Hex>().notNull().unique(),
    network: text().notNull(),
    toNetwork: text("to_network").notNull(),
    sender: text().$type<Address>().notNull(),
    recipient: text().$type<Address>().notNull(),
    tokenIn: text("token_in").$type<Address>().notNull(),
    tokenOut: text("token_out").$type<Address>().notNull(),
    amountIn: units("amount_in").notNull(),
    amountOut: units("amount_out").notNull(),
    verificationFee: units("verification_fee").notNull(),
    nonce: units("nonce").notNull(),
    hooked: boolean().notNull(),
    /** This and `state` sum up the swap's steps. */
    solverFee: units("solver_fee").notNull(),
    state: text().$type<SourceState>().notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [
    index("swaps_unended")
      .on(t.id)
      .where(sql`${t.state} in ('requested', 'cancelling')`),
    index("swaps_sender").on(t.sender, t.id),
    index("swaps_recipient").on(t.recipient, t.id),
  ],
);

/** What each router has logged. A fill can be seen before its request, or without one. */
export const swapSteps = pgTable(
  "swap_steps",
  {
    id: bigserial({ mode: "number" }).primaryKey(),
    requestId: text("request_id").$type<Hex>().notNull(),
    network: text().notNull(),
    kind: text().$type<StepKind>().notNull(),
    /** The solver fee from then on, or the Unix time from which a refund can be taken. */
    value: units("value"),
    solver: text().$type<Address>(),
    block: ordinal("block").notNull(),
    transaction: text().notNull(),
    createdAt: instant("created_at").notNull().defaultNow(),
  },
  (t) => [index("swap_steps_request").on(t.requestId), index("swap_steps_block").on(t.network, t.block)],
);

/** What each running solver can deliver of a token, and what it takes that token to be worth. */
export const solverOffers = pgTable(
  "solver_offers",
  {
    solver: text().$type<Address>().notNull(),
    network: text().notNull(),
    token: text().$type<Address>().notNull(),
    inventory: units("inventory").notNull(),
    usdPrice: units("usd_price").notNull(),
    /** The prices that quotes still in force were made at. */
    earlierPrices: jsonb("earlier_prices").$type<string[]>().notNull(),
    feeBps: integer("fee_bps").notNull(),
    minFeeUsd: units("min_fee_usd").notNull(),
    updatedAt: instant("updated_at").notNull(),
  },
  (t) => [primaryKey({ columns: [t.solver, t.network, t.token] })],
);

export type Swap = typeof swaps.$inferSelect;
export type SwapStep = typeof swapSteps.$inferSelect;
export type SolverOffer = typeof solverOffers.$inferSelect;
