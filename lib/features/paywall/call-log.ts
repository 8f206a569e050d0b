import { and, desc, eq } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { newId } from "@/lib/core/db/columns";
import { ERROR_HEADER } from "@/lib/core/http/errors";
import { header } from "@/lib/core/http/message";
import { beforeCursor, type Page, type PageQuery, toPage } from "@/lib/core/http/paging";
import { redactCredentials } from "@/lib/core/vault/credential";
import type { Served } from "./sale";
import { type Api, apiLogs } from "./tables";
import type { ApiLogView } from "./views";

type Entry = Served & { method: string; path: string; durationMs: number };

/** Never throws: a buyer who has paid gets the answer even if it cannot be logged. */
export async function recordCall(
  { db, log }: Core,
  api: Api,
  { reply, path, ...entry }: Entry,
): Promise<void> {
  try {
    await db.insert(apiLogs).values({
      ...entry,
      id: newId("log"),
      apiId: api.id,
      path: redactCredentials(path || "/").slice(0, 500),
      status: reply.status,
      error: header(reply.headers, ERROR_HEADER),
    });
  } catch (error) {
    log.warn({ err: error, apiId: api.id }, "a call was not logged");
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
