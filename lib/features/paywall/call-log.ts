import { and, desc, eq } from "drizzle-orm";
import { batched } from "@/lib/core/async/batch";
import { oncePer } from "@/lib/core/async/memoize";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import { poolOf } from "@/lib/core/db/connect";
import { ERROR_HEADER } from "@/lib/core/http/errors";
import { header } from "@/lib/core/http/message";
import { beforeCursor, type Page, type PageQuery, toPage } from "@/lib/core/http/paging";
import { redactCredentials } from "@/lib/core/vault/credential";
import type { Served } from "./sale";
import { type Api, apiLogs } from "./tables";
import type { ApiLogView } from "./views";

type Entry = { method: string; path: string; durationMs: number };

const INSERT = `
  insert into api_logs (id, api_id, method, path, status, error, payer, payment_id, duration_ms)
  select * from json_to_recordset($1) call(id text, "apiId" text, method text, path text, status int,
    error text, payer text, "paymentId" text, "durationMs" int)`;

/** The rows show at once, and reach the disk within a second. */
const INSERT_UNSYNCED = `${INSERT} where (select set_config('synchronous_commit', 'off', true)) is not null`;

/** Calls that end together share one commit, which waits for the disk if one of them was paid for. */
const writerOf = oncePer(({ db }: Core) =>
  batched(500, async (calls: (typeof apiLogs.$inferInsert)[]): Promise<void[]> => {
    const statement = calls.some(({ paymentId }) => paymentId)
      ? { name: "record_calls", text: INSERT }
      : { name: "record_unpaid_calls", text: INSERT_UNSYNCED };
    await poolOf(db).query({ ...statement, values: [JSON.stringify(calls)] });
    return [];
  }),
);

/** Never throws: a buyer who has paid gets the answer even if it cannot be logged. */
export async function recordCall(
  core: Core,
  api: Api,
  { reply, payer, paymentId }: Served,
  { method, path, durationMs }: Entry,
): Promise<void> {
  try {
    await writerOf(core)({
      id: newId("log"),
      apiId: api.id,
      method,
      path: redactCredentials(path || "/").slice(0, 500),
      status: reply.status,
      error: header(reply.headers, ERROR_HEADER),
      payer,
      paymentId,
      durationMs,
    });
  } catch (error) {
    core.log.warn({ err: error, apiId: api.id }, "a call was not logged");
  }
}

export async function listCalls({ db }: Core, apiId: string, page: PageQuery): Promise<Page<ApiLogView>> {
  const rows = await db
    .select()
    .from(apiLogs)
    .where(and(eq(apiLogs.apiId, apiId), beforeCursor(apiLogs.id, page)))
    .orderBy(desc(apiLogs.id))
    .limit(page.limit + 1);
  const views = rows.map(({ id, method, path, status, error, payer, durationMs, createdAt }) => ({
    id,
    method,
    path,
    status,
    error,
    payer,
    durationMs,
    createdAt: createdAt.toISOString(),
  }));
  return toPage(views, page);
}
