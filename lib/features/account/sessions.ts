import { and, desc, eq, gt, ne } from "drizzle-orm";
import { type Account, session } from "@/lib/core/auth/guards";
import { sessions } from "@/lib/core/auth/tables";
import type { Core } from "@/lib/core/core";
import { NOW } from "@/lib/core/db/columns";
import { notFound } from "@/lib/core/http/errors";
import { json } from "@/lib/core/http/message";
import { beforeCursor, type Page, type PageQuery, pageQuery, toPage } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import type { SessionView } from "./views";

export const sessionRoutes: Route[] = [
  route({
    method: "GET",
    path: "/v1/sessions",
    summary: "Where you are signed in",
    guard: session,
    query: pageQuery,
    handle: async ({ core, caller, query }) => {
      const { items, nextCursor } = await listSessions(core, caller, query);
      return json({ sessions: items, nextCursor });
    },
  }),
  route({
    method: "DELETE",
    path: "/v1/sessions",
    summary: "End every session but this one",
    guard: session,
    action: "session.end_others",
    handle: async ({ core, caller }) => {
      const ended = await core.db
        .delete(sessions)
        .where(and(eq(sessions.account, caller.address), ne(sessions.id, caller.credentialId)));
      return json({ ended: ended.rowCount });
    },
  }),
  route({
    method: "DELETE",
    path: "/v1/sessions/{id}",
    summary: "End one session",
    guard: session,
    action: "session.end",
    handle: async ({ core, caller, params }) => {
      const ended = await core.db
        .delete(sessions)
        .where(and(eq(sessions.account, caller.address), eq(sessions.id, params.id)));
      if (ended.rowCount === 0) throw notFound("session");
      return json({ deleted: true });
    },
  }),
];

async function listSessions({ db }: Core, caller: Account, page: PageQuery): Promise<Page<SessionView>> {
  const rows = await db
    .select()
    .from(sessions)
    .where(
      and(eq(sessions.account, caller.address), gt(sessions.expiresAt, NOW), beforeCursor(sessions.id, page)),
    )
    .orderBy(desc(sessions.id))
    .limit(page.limit + 1);
  const views = rows.map((row) => ({
    id: row.id,
    userAgent: row.userAgent,
    clientIp: row.clientIp,
    current: row.id === caller.credentialId,
    createdAt: row.createdAt.toISOString(),
    lastUsedAt: row.lastUsedAt.toISOString(),
    expiresAt: row.expiresAt.toISOString(),
  }));
  return toPage(views, page);
}
