import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import type { Db } from "@/lib/core/db/connect";
import { ERROR_HEADER } from "@/lib/core/http/errors";
import { header, type Reply } from "@/lib/core/http/message";
import { redactCredentials } from "@/lib/core/vault/credential";
import type { Spender } from "./spender";
import { meteredCalls } from "./tables";

export type CallRecord = Pick<
  typeof meteredCalls.$inferSelect,
  "id" | "account" | "keyId" | "spenderId" | "method" | "url" | "createdAt"
>;

/** The query string is left out, because callers put secrets in it. */
export function newCallRecord({ key, budgets }: Spender, method: string, url: URL): CallRecord {
  const shown = redactCredentials(url.origin + url.pathname).slice(0, 1000);
  return {
    id: newId("call"),
    account: key.account,
    keyId: key.id,
    spenderId: budgets[0].id,
    method,
    url: shown,
    createdAt: new Date(),
  };
}

/** Written with the hold, so that no spend is without its call, whatever happens next. */
export async function startPaidCall(
  tx: Db,
  call: CallRecord,
  spends: { spendId: string; swapId?: string },
): Promise<void> {
  await tx.insert(meteredCalls).values({ ...call, ...spends });
}

/** Never throws: a caller who has paid gets the answer even if it cannot be logged. */
export async function finishCall({ db, log }: Core, call: CallRecord, reply: Reply): Promise<void> {
  const result = {
    status: reply.status,
    error: header(reply.headers, ERROR_HEADER),
    durationMs: Date.now() - call.createdAt.getTime(),
  };
  try {
    await db
      .insert(meteredCalls)
      .values({ ...call, ...result })
      .onConflictDoUpdate({ target: meteredCalls.id, set: result });
  } catch (error) {
    log.warn({ err: error, keyId: call.keyId }, "a call was not logged");
  }
}
