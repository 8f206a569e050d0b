import type { Core } from "../core";
import type { Db } from "../db/connect";
import type { Rail, Use } from "../rails/rail";

export type Invariant =
  | "transfers"
  | "limits"
  | "responses"
  | "holds"
  | "relayer"
  | "escrow"
  | "swaps"
  | "messages"
  | "shielded"
  | "secrets";

export const INVARIANTS: Record<Invariant, string> = {
  transfers: "Each captured payment matches one transfer on chain, and each transfer we sent has one record",
  limits: "Spent plus held never passed a limit",
  responses: "No authorization bought two responses",
  holds: "Every hold ends, and none is released while its authorization can be used",
  relayer: "The relayer has no nonce gap and no transaction it does not know of",
  escrow: "Each contract holds what it owes in requests, subscriptions, swaps, notes and fees",
  swaps: "No swap is both filled and refunded",
  messages: "Each message that arrived was sent, and arrived once and in order",
  shielded: "Our records of each shielded pool, and the roots of its trees, are the chain's",
  secrets: "No key is in the clear in the database or the logs",
};

/** What one network showed, up to the block that the database had read when the snapshot was taken. */
export type ChainView = { rail: Rail; height: number; timestamp: number; uses: Map<string, Use> };

export type AuditContext = {
  core: Core;
  /** One consistent snapshot, so that the audit can run beside live traffic. */
  db: Db;
  chains: ChainView[];
};

export type Violation = { invariant: Invariant; detail: string };

export type AuditCheck = (context: AuditContext) => AsyncIterable<Violation>;
