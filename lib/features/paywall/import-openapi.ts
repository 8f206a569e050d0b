import { unescape } from "node:querystring";
import { stripVTControlCharacters } from "node:util";
import { MIB } from "@/lib/core/http/body";
import { usdToJson } from "@/lib/protocol/money";
import { invalidOpenApi, parseOpenApi } from "./parse-openapi";
import { endpointSchema, MAX_ENDPOINTS, shapeOf } from "./schemas";
import type { ImportView } from "./views";

export const MAX_OPENAPI_BYTES = 4 * MIB;

const OPERATIONS = ["get", "post", "put", "patch", "delete", "head", "options", "trace"];

const MAX_REF_LENGTH = 2000;

type Node = Record<string, unknown>;

/** Reads the operations of an OpenAPI 3 or Swagger 2 file, in JSON or YAML. It fetches nothing and stores nothing. */
export function importOpenApi(bytes: Uint8Array): ImportView {
  const document = node(parseOpenApi(bytes));
  if (!document.openapi && !document.swagger)
    throw invalidOpenApi('It has no "openapi" or "swagger" version field');
  const view: ImportView = {
    name: text(node(document.info).title, 200),
    baseUrl: baseUrlOf(document),
    endpoints: [],
    skipped: [],
  };
  const shapes = new Set<string>();

  const paths = node(document.paths);
  if (Object.keys(paths).length > MAX_ENDPOINTS) throw tooManyOperations();

  for (const [written, entry] of Object.entries(paths)) {
    if (written.startsWith("x-")) continue;
    const item = resolve(document, node(entry));
    if (item.$ref)
      view.skipped.push({
        method: "ANY",
        path: written,
        reason: "its $ref points outside this file, or at nothing",
      });
    for (const name of OPERATIONS.filter((method) => method in item)) {
      const operation = node(item[name]);
      const method = name.toUpperCase();
      const price = operation["x-usd-price"];
      const path = written.replace(
        /\/\{([^{}/]+)\}(?=\/|$)/g,
        (_, param: string) => `/:${param.replace(/[^\w-]/g, "_")}`,
      );
      const description = text(operation.summary, 500) ?? text(operation.description, 500) ?? undefined;
      const parsed = endpointSchema.safeParse({ method, path, usdPrice: price ?? 0 });
      const reason = /[{}]/.test(path)
        ? "a parameter must be a whole segment"
        : (parsed.error?.issues[0]?.message ??
          (shapes.has(shapeOf({ method, path })) ? "it repeats another path" : undefined));
      if (reason || !parsed.data) view.skipped.push({ method, path: written, reason: reason ?? "" });
      else
        view.endpoints.push({
          method,
          path,
          description,
          usdPrice: price == null ? null : usdToJson(parsed.data.price),
        });
      shapes.add(shapeOf({ method, path }));
    }
    if (view.endpoints.length + view.skipped.length > MAX_ENDPOINTS) throw tooManyOperations();
  }
  const [first] = view.skipped;
  if (view.endpoints.length > 0) return view;
  throw invalidOpenApi(
    first
      ? `None of its operations can be priced: for ${first.path}, ${first.reason}`
      : 'It has no operations under "paths"',
  );
}

function tooManyOperations(): Error {
  return invalidOpenApi(`It has more than ${MAX_ENDPOINTS} operations; use a * route for some of them`);
}

/** Follows one reference within the file. */
function resolve(document: Node, item: Node): Node {
  if (typeof item.$ref !== "string" || !item.$ref.startsWith("#/")) return item;
  const keys = unescape(item.$ref.slice(2, MAX_REF_LENGTH))
    .split("/")
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  const target = keys.reduce((parent, key) => node(parent[key]), document);
  return OPERATIONS.some((method) => method in target) ? target : item;
}

function baseUrlOf({ servers, host, schemes, basePath }: Node): string | null {
  const server = node(Array.isArray(servers) && servers[0]);
  const scheme = Array.isArray(schemes) && !schemes.includes("https") ? "http" : "https";
  const url =
    text(server.url, 2000)?.replace(
      /\{([^{}]+)\}/g,
      (whole, name: string) => text(node(node(server.variables)[name]).default, 200) ?? whole,
    ) ?? `${scheme}://${text(host, 300) ?? ""}${text(basePath, 1000) ?? ""}`;
  return /^https?:\/\/[^/{}][^{}]*$/.test(url) && URL.canParse(url) ? url.replace(/\/$/, "") : null;
}

function node(value: unknown): Node {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Node) : {};
}

function text(value: unknown, maxLength: number): string | null {
  if (typeof value !== "string" && typeof value !== "number") return null;
  return (
    stripVTControlCharacters(String(value).slice(0, maxLength))
      .replace(/[\s\p{Cc}\p{Cs}]+/gu, " ")
      .trim() || null
  );
}
