import { and, desc } from "drizzle-orm";
import { session } from "@/lib/core/auth/guards";
import { actionLog } from "@/lib/core/auth/tables";
import type { Core } from "@/lib/core/core";
import { json } from "@/lib/core/http/message";
import { beforeCursor, equalsIfGiven, type PageQuery, pageQuery, toPage } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import type { ActionView } from "./views";

export const actionLogRoute: Route = route({
  method: "GET",
  path: "/v1/audit-log",
  summary: "What was done with your account's credentials",
  guard: session,
  query: pageQuery,
  handle: async ({ core, caller, query }) =>
    json(await listActions(core, { ...query, account: caller.address })),
});

export async function listActions(
  { db }: Core,
  query: PageQuery & { account?: string; action?: string },
): Promise<{ actions: ActionView[]; nextCursor: string | null }> {
  const rows = await db
    .select()
    .from(actionLog)
    .where(
      and(
        equalsIfGiven(actionLog.account, query.account),
        equalsIfGiven(actionLog.action, query.action),
        beforeCursor(actionLog.id, query),
      ),
    )
    .orderBy(desc(actionLog.id))
    .limit(query.limit + 1);
  const { items, nextCursor } = toPage(rows, query);
  const actions = items.map(({ id, account, via, action, subject, detail, clientIp, createdAt }) => ({
    id,
    account,
    via,
    action,
    subject,
    detail,
    clientIp,
    createdAt: createdAt.toISOString(),
  }));
  return { actions, nextCursor };
}
