import { z } from "zod";
import { account } from "@/lib/core/auth/guards";
import { csvReply } from "@/lib/core/http/csv";
import { json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { anyone, type Route, route } from "@/lib/core/http/route";
import {
  listPayments,
  PAYMENT_COLUMNS,
  PAYMENT_STATUSES,
  toPaymentView,
} from "@/lib/features/facilitator/list-payments";
import { readApiStats } from "./api-stats";
import { listCalls } from "./call-log";
import { discoverResources, discoveryQuery } from "./discovery";
import { findApi, listApis, toApiView, toEndpointView } from "./find-api";
import { relay } from "./relay";
import { createApi, deleteApi, updateApi } from "./save-api";
import { apiChangeSchema, newApiSchema, pricingSchema } from "./schemas";

export const paywallRoutes: Route[] = [
  route({
    method: "ANY",
    path: "/relay/{apiId}/{path*}",
    summary: "Call a hosted API, paying with x402",
    guard: anyone,
    cors: true,
    handle: ({ core, request, params }) => relay(core, request, params.apiId, params.path),
  }),
  route({
    method: "GET",
    path: "/facilitator/discovery/resources",
    summary: "The paid routes that sellers chose to list",
    guard: anyone,
    cors: true,
    query: discoveryQuery,
    handle: async ({ core, query }) => json(await discoverResources(core, query)),
  }),
  route({
    method: "POST",
    path: "/v1/apis",
    summary: "Put an API behind the paywall",
    guard: account,
    status: 201,
    body: newApiSchema,
    handle: async ({ core, caller, body }) =>
      json(toApiView(core, await createApi(core, caller.address, body)), 201),
  }),
  route({
    method: "GET",
    path: "/v1/apis",
    summary: "Your APIs",
    guard: account,
    query: pageQuery,
    handle: async ({ core, caller, query }) => {
      const { items, nextCursor } = await listApis(core, caller.address, query);
      return json({ apis: items.map((api) => toApiView(core, api)), nextCursor });
    },
  }),
  route({
    method: "GET",
    path: "/v1/apis/{apiId}",
    summary: "One API",
    guard: account,
    handle: async ({ core, caller, params }) =>
      json(toApiView(core, await findApi(core.db, params.apiId, caller.address))),
  }),
  route({
    method: "PATCH",
    path: "/v1/apis/{apiId}",
    summary: "Change an API, from the next request on",
    guard: account,
    body: apiChangeSchema,
    handle: async ({ core, caller, params, body }) =>
      json(toApiView(core, await updateApi(core, caller.address, params.apiId, body))),
  }),
  route({
    method: "DELETE",
    path: "/v1/apis/{apiId}",
    summary: "Take an API down",
    guard: account,
    handle: async ({ core, caller, params }) => {
      await deleteApi(core, caller.address, params.apiId);
      return json({ deleted: true });
    },
  }),
  route({
    method: "GET",
    path: "/v1/apis/{apiId}/pricing",
    summary: "An API's endpoints and prices",
    guard: account,
    handle: async ({ core, caller, params }) =>
      json({
        endpoints: (await findApi(core.db, params.apiId, caller.address)).endpoints.map(toEndpointView),
      }),
  }),
  route({
    method: "PUT",
    path: "/v1/apis/{apiId}/pricing",
    summary: "Replace an API's endpoints and prices",
    guard: account,
    body: pricingSchema,
    handle: async ({ core, caller, params, body }) =>
      json({
        endpoints: (await updateApi(core, caller.address, params.apiId, body)).endpoints.map(toEndpointView),
      }),
  }),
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
];
