import { and, asc, eq, gte, ne, sql } from "drizzle-orm";
import type { Address, Hex } from "viem";
import { connect } from "../db/connect";
import { createLog } from "../log";
import { relayerAttempts, relayerTransactions } from "./tables";

export type StoredTransaction = { raw: Hex; signedAt: Date };

/** What the relayer has signed from `fromNonce` on, in order, for restoring a local chain that is behind the database. */
export async function storedTransactions(
  databaseUrl: string,
  network: string,
  sender: Address,
  fromNonce: number,
): Promise<StoredTransaction[]> {
  const { db, pool } = connect(databaseUrl, 1, createLog("silent"));
  try {
    const migrated = await db.execute(sql`select where to_regclass('relayer_attempts') is not null`);
    if (migrated.rowCount === 0) return [];
    return await db
      .select({ raw: relayerAttempts.raw, signedAt: relayerTransactions.createdAt })
      .from(relayerTransactions)
      .innerJoin(relayerAttempts, eq(relayerAttempts.hash, relayerTransactions.hash))
      .where(
        and(
          eq(relayerTransactions.network, network),
          eq(relayerTransactions.sender, sender),
          gte(relayerTransactions.nonce, fromNonce),
          ne(relayerTransactions.status, "lost"),
        ),
      )
      .orderBy(asc(relayerTransactions.nonce));
  } finally {
    await pool.end();
  }
}
