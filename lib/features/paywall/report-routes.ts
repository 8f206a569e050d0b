import { z } from "zod";
import { account } from "@/lib/core/auth/guards";
import { csvReply } from "@/lib/core/http/csv";
import { json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { type Route, route } from "@/lib/core/http/route";
import {
  listPayments,
  PAYMENT_COLUMNS,
  PAYMENT_STATUSES,
  toPaymentView,
} from "@/lib/features/facilitator/list-payments";
import { readApiStats } from "./api-stats";
import { listCalls } from "./call-log";
import { findApi } from "./find-api";
import { topBuyers } from "./top-buyers";

export const reportRoutes: Route[] = [
  route({
    method: "GET",
    path: "/v1/apis/{apiId}/stats",
    summary: "An API's totals",
    guard: account,
    handle: async ({ core, caller, params }) =>
      json(await readApiStats(core, (await findApi(core.db, params.apiId, caller.address)).id)),
  }),
  route({
    method: "GET",
    path: "/v1/apis/{apiId}/payments",
    summary: "An API's payments, newest first",
    guard: account,
    query: pageQuery.extend({
      status: z.enum(PAYMENT_STATUSES).optional(),
      format: z.enum(["json", "csv"]).optional(),
    }),
    handle: async ({ core, caller, params, query }) => {
      const filter = {
        scope: (await findApi(core.db, params.apiId, caller.address)).id,
        status: query.status,
      };
      if (query.format === "csv")
        return csvReply("payments.csv", PAYMENT_COLUMNS, (page) => listPayments(core, filter, page));
      const { items, nextCursor } = await listPayments(core, filter, query);
      return json({ payments: items.map(toPaymentView), nextCursor });
    },
  }),
  route({
    method: "GET",
    path: "/v1/apis/{apiId}/logs",
    summary: "An API's calls, newest first",
    guard: account,
    query: pageQuery,
    handle: async ({ core, caller, params, query }) => {
      const { items, nextCursor } = await listCalls(
        core,
        (await findApi(core.db, params.apiId, caller.address)).id,
        query,
      );
      return json({ logs: items, nextCursor });
    },
  }),
  route({
    method: "GET",
    path: "/v1/apis/{apiId}/buyers",
    summary: "An API's buyers, by what they have paid",
    guard: account,
    query: pageQuery.pick({ limit: true }),
    handle: async ({ core, caller, params, query }) =>
      json({
        buyers: await topBuyers(core, (await findApi(core.db, params.apiId, caller.address)).id, query.limit),
      }),
  }),
];
