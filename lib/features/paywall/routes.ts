import { account } from "@/lib/core/auth/guards";
import { readBytes } from "@/lib/core/http/body";
import { json } from "@/lib/core/http/message";
import { pageQuery } from "@/lib/core/http/paging";
import { anyone, type Route, route } from "@/lib/core/http/route";
import { findApi, listApis, toApiView, toEndpointView } from "./find-api";
import { importOpenApi, MAX_OPENAPI_BYTES } from "./import-openapi";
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
    method: "POST",
    path: "/v1/apis",
    summary: "Put an API behind the paywall",
    guard: account,
    action: "api.create",
    status: 201,
    body: newApiSchema,
    handle: async ({ core, caller, body }) => {
      const api = await createApi(core, caller.address, body);
      return { ...json(toApiView(core, api), 201), subject: api.id };
    },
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
    action: "api.update",
    body: apiChangeSchema,
    handle: async ({ core, caller, params, body }) =>
      json(toApiView(core, await updateApi(core, caller.address, params.apiId, body))),
  }),
  route({
    method: "DELETE",
    path: "/v1/apis/{apiId}",
    summary: "Take an API down",
    guard: account,
    action: "api.delete",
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
    action: "api.price",
    body: pricingSchema,
    handle: async ({ core, caller, params, body }) =>
      json({
        endpoints: (await updateApi(core, caller.address, params.apiId, body)).endpoints.map(toEndpointView),
      }),
  }),
  route({
    method: "POST",
    path: "/v1/apis/import",
    summary: "Read endpoints from the OpenAPI file in the body, JSON or YAML. Nothing is stored",
    guard: account,
    rate: "strict",
    handle: async ({ request }) => json(importOpenApi(await readBytes(request, MAX_OPENAPI_BYTES))),
  }),
];
