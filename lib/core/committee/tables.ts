import { integer, jsonb, pgTable, primaryKey, text } from "drizzle-orm/pg-core";
import type { Hex } from "viem";
import { instant } from "../db/columns";
import type { Certificate } from "./group";
import type { Signed } from "./identity";

/** The last group seen for each purpose. It keeps the public key known while members are down, and pins it. */
export const committeeGroups = pgTable("committee_groups", {
  purpose: text().primaryKey(),
  certificate: jsonb().$type<Certificate>().notNull(),
});

/** Signatures that the committee has given. They are public from then on. */
export const committeeSignatures = pgTable("committee_signatures", {
  request: text().primaryKey(),
  signature: text().$type<Hex>().notNull(),
  createdAt: instant("created_at").notNull().defaultNow(),
});

/** Members that signed a wrong share, with the latest one as proof. */
export const committeeFaults = pgTable(
  "committee_faults",
  {
    identity: text().notNull(),
    purpose: text().notNull(),
    count: integer().notNull(),
    evidence: jsonb().$type<Signed>().notNull(),
    lastAt: instant("last_at").notNull().defaultNow(),
  },
  (t) => [primaryKey({ columns: [t.identity, t.purpose] })],
);
