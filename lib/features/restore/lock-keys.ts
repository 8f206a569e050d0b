import { and, eq, isNull } from "drizzle-orm";
import { serviceKeys, sessions, signInNonces } from "@/lib/core/auth/tables";
import { NOW } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { transact } from "@/lib/core/db/transact";
import { agentKeys } from "@/lib/features/agents/tables";
import { meteredKeys } from "@/lib/features/metered/tables";

export type Locked = { sessions: number; serviceKeys: number; meteredKeys: number; agentKeys: number };

/**
 * A backup brings back whatever was revoked after it, and only each owner knows what that was. So keys that spend wait
 * for their owners to resume them, and whatever could resume them, or withdraw, is ended.
 */
export function lockKeys(db: Db): Promise<Locked> {
  return transact(db, async (tx) => {
    const count = ({ rowCount }: { rowCount: number | null }): number => rowCount ?? 0;
    const pause = async (keys: typeof meteredKeys | typeof agentKeys): Promise<number> =>
      count(
        await tx
          .update(keys)
          .set({ paused: true })
          .where(and(isNull(keys.revokedAt), eq(keys.paused, false))),
      );
    await tx.delete(signInNonces);
    return {
      sessions: count(await tx.delete(sessions)),
      serviceKeys: count(
        await tx.update(serviceKeys).set({ revokedAt: NOW }).where(isNull(serviceKeys.revokedAt)),
      ),
      meteredKeys: await pause(meteredKeys),
      agentKeys: await pause(agentKeys),
    };
  });
}
