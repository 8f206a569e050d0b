import { json } from "@/lib/core/http/message";
import { anyone, type Route, route } from "@/lib/core/http/route";
import { catalogQuery, describeInstance, searchCatalog } from "./catalog";
import { discoverResources, discoveryQuery } from "./discovery";

/** What anyone may learn of the APIs whose sellers chose to list them. */
export const discoveryRoutes: Route[] = [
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
    method: "GET",
    path: "/.well-known/x402",
    summary: "The URLs of the listed paid routes",
    guard: anyone,
    cors: true,
    handle: async ({ core }) => json(await describeInstance(core)),
  }),
  route({
    method: "GET",
    path: "/v1/catalog",
    summary: "Search the listed APIs",
    guard: anyone,
    cors: true,
    query: catalogQuery,
    handle: async ({ core, query }) => {
      const { items, nextCursor } = await searchCatalog(core, query);
      return json({ apis: items, nextCursor });
    },
  }),
];
