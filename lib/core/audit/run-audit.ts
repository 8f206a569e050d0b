import { eq, min } from "drizzle-orm";
import type { Core } from "../core";
import type { Db } from "../db/connect";
import { authorizationKey, type Rail } from "../rails/rail";
import { readCursor } from "../watcher/blocks";
import { watcherBlocks } from "../watcher/tables";
import type { AuditCheck, ChainView, Violation } from "./check";

export async function runAudit(core: Core, checks: AuditCheck[]): Promise<Violation[]> {
  return core.db.transaction(
    async (db) => {
      const chains: ChainView[] = [];
      for (const rail of core.rails) chains.push(await viewChain(db, rail));
      const violations: Violation[] = [];
      for (const check of checks) {
        for await (const violation of check({ core, db, chains })) violations.push(violation);
      }
      return violations;
    },
    { isolationLevel: "repeatable read", accessMode: "read only" },
  );
}

async function viewChain(db: Db, rail: Rail): Promise<ChainView> {
  const cursor = await readCursor(db, rail.network.id);
  const [oldest] = await db
    .select({ number: min(watcherBlocks.number) })
    .from(watcherBlocks)
    .where(eq(watcherBlocks.network, rail.network.id));
  const uses = cursor ? await rail.usesBetween(oldest?.number ?? 0, cursor.number) : [];
  return {
    rail,
    height: cursor?.number ?? 0,
    timestamp: cursor?.timestamp ?? 0,
    uses: new Map(uses.map((use) => [authorizationKey(use), use])),
  };
}
