import { z } from "zod";
import type { Access, Route } from "./route";

const SECURITY: Record<Access, Record<string, []>[]> = {
  public: [],
  account: [{ session: [] }, { serviceKey: [] }],
  session: [{ session: [] }],
  admin: [{ session: [] }],

  spender: [{ meteredKey: [] }, { agentKey: [], agentId: [] }],
  owner: [{ session: [] }, { serviceKey: [] }, { meteredKey: [] }, { agentKey: [], agentId: [] }],
  facilitator: [{ serviceKey: [] }, {}],
};

const COMPONENTS = {
  securitySchemes: {
    session: { type: "http", scheme: "bearer", description: "The token from /v1/auth/login" },
    serviceKey: { type: "apiKey", in: "header", name: "X-Service-Key", description: "sk_live_…" },
    meteredKey: { type: "apiKey", in: "header", name: "X-API-Key", description: "rpx_…" },
    agentKey: { type: "apiKey", in: "header", name: "X-Service-Key", description: "sk-agent-…" },
    agentId: { type: "apiKey", in: "header", name: "X-Agent-ID" },
  },
  schemas: { Error: toSchema(z.object({ error: z.string(), message: z.string(), requestId: z.string() })) },
};

/** OpenAPI 3.1, from the same schemas that validate requests. */
export function openApiDocument(origin: string, routes: Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) {
    const methods =
      route.method === "ANY" ? ["get", "post", "put", "patch", "delete"] : [route.method.toLowerCase()];
    for (const method of methods) (paths[route.path.replace("*}", "}")] ??= {})[method] = toOperation(route);
  }
  return {
    openapi: "3.1.0",
    info: { title: "Meterlock", version: "1" },
    servers: [{ url: origin }],
    paths,
    components: COMPONENTS,
  };
}

function toOperation(route: Route): object {
  const query = route.query && toSchema(route.query);
  return {
    summary: route.summary,
    "x-access": route.access,
    security: SECURITY[route.access],
    parameters: [
      ...[...route.path.matchAll(/\{(\w+)/g)].map(([, name]) => ({
        name,
        in: "path",
        required: true,
        schema: { type: "string" },
      })),
      ...Object.entries(query?.properties ?? {}).map(([name, schema]) => ({
        name,
        in: "query",
        required: query?.required?.includes(name) ?? false,
        schema,
      })),
    ],
    requestBody: route.body && { content: { "application/json": { schema: toSchema(route.body) } } },
    responses: {
      [route.status ?? 200]: { description: "Success" },
      default: route.formatError
        ? { description: "An error in the shape of the x402 specification" }
        : {
            description: "An error",
            content: { "application/json": { schema: { $ref: "#/components/schemas/Error" } } },
          },
    },
  };
}

function toSchema(schema: z.ZodType): z.core.JSONSchema.JSONSchema {
  return { ...z.toJSONSchema(schema, { io: "input", unrepresentable: "any" }), $schema: undefined };
}
