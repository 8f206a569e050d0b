import { and, desc, eq } from "drizzle-orm";
import type { z } from "zod";
import type { Purpose } from "@/lib/core/committee/roster";
import type { Core } from "@/lib/core/core";
import { addressField } from "@/lib/core/http/fields";
import { beforeCursor, equalsIfGiven, pageQuery, toPage } from "@/lib/core/http/paging";
import { requireRail } from "@/lib/core/rails/find-rail";
import { type ChainRequest, chainRequests } from "./tables";
import type { RequestView } from "./views";

export const requestsQuery = pageQuery.extend({ requester: addressField.optional() });

export async function listRequests(
  core: Core,
  network: string,
  purpose: Purpose,
  query: z.output<typeof requestsQuery>,
): Promise<{ requests: RequestView[]; nextCursor: string | null }> {
  const here = and(
    eq(chainRequests.network, requireRail(core, network).network.id),
    eq(chainRequests.purpose, purpose),
  );
  const rows = await core.db
    .select()
    .from(chainRequests)
    .where(
      and(
        here,
        equalsIfGiven(chainRequests.requester, query.requester),
        beforeCursor(chainRequests.id, query),
      ),
    )
    .orderBy(desc(chainRequests.id))
    .limit(query.limit + 1);
  const { items, nextCursor } = toPage(rows, query);
  return { requests: items.map(toRequestView), nextCursor };
}

function toRequestView(row: ChainRequest): RequestView {
  const { requester, status, block, transaction, answerTransaction } = row;
  const condition = row.purpose === "blocklock" ? { kind: row.dueKind, value: String(row.due) } : null;
  return {
    requestId: String(row.requestId),
    requester,
    condition,
    status,
    block,
    transaction,
    answerTransaction,
    createdAt: row.createdAt.toISOString(),
  };
}
