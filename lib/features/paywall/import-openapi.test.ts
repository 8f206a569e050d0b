import { describe, expect, test } from "vitest";
import { importOpenApi } from "./import-openapi";

const YAML = `openapi: 3.1.0
info:
  title: Météo
servers:
  - url: https://{region}.example.com/v1/
    variables:
      region: { default: eu }
paths:
  /cities/{city}:
    parameters: []
    get:
      summary: >
        The weather
        in a city
      x-usd-price: 0.29
    delete: {}
`;
const DOCUMENT = {
  openapi: "3.1.0",
  info: { title: "Météo" },
  servers: [{ url: "https://eu.example.com/v1" }],
  paths: {
    "/cities/{city}": { get: { description: "The weather in a city", "x-usd-price": "$0.29" }, delete: {} },
  },
};
const EXPECTED = {
  name: "Météo",
  baseUrl: "https://eu.example.com/v1",
  endpoints: [
    { method: "GET", path: "/cities/:city", description: "The weather in a city", usdPrice: 0.29 },
    { method: "DELETE", path: "/cities/:city", usdPrice: null },
  ],
  skipped: [],
};

const read = (text) => importOpenApi(Buffer.from(text));
const readWith = (changes) => read(JSON.stringify({ ...DOCUMENT, ...changes }));
const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join("\n");

describe.each([
  ["YAML", YAML],
  ["JSON", JSON.stringify(DOCUMENT, null, "\t")],
])("%s", (_, text) => {
  test.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\uFEFF${text}`)],
    ["a Markdown code block", Buffer.from(`\`\`\`yaml\n${text}\n\`\`\`\n`)],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
    ["UTF-16LE", Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\uFEFF${text}`, "utf16le").swap16()],
    ["UTF-16LE without a mark", Buffer.from(text, "utf16le")],
    ["UTF-16BE without a mark", Buffer.from(text, "utf16le").swap16()],
  ])("in %s", (_name, bytes) => {
    expect(importOpenApi(bytes)).toEqual(EXPECTED);
  });
});

test("Swagger 2 names its server in three fields", () => {
  const swagger = {
    openapi: undefined,
    servers: undefined,
    swagger: "2.0",
    host: "eu.example.com",
    basePath: "/v1",
  };

  expect(readWith(swagger)).toEqual(EXPECTED);
  expect(readWith({ ...swagger, schemes: ["http"] }).baseUrl).toBe("http://eu.example.com/v1");
});

test.each([[[{ url: "/v1" }]], [[{ url: "https://{unset}.example.com" }]], [[]]])(
  "servers %j give no base URL",
  (servers) => {
    expect(readWith({ servers }).baseUrl).toBeNull();
  },
);

test("a reference within the file is followed, escaped as a URL's fragment or not", () => {
  const paths = {
    "/a/{id}": { get: {} },
    "/b": { $ref: "#/paths/~1a~1{id}" },
    "/c": { $ref: "#/paths/~1a~1%7Bid%7D" },
  };

  expect(readWith({ paths }).endpoints.map(({ path }) => path)).toEqual(["/a/:id", "/b", "/c"]);
});

test("a title that looks like a date stays text, and merged keys count", () => {
  const view = read(
    "openapi: 3.0.0\ninfo: {title: 2026-01-31}\nx: &both {get: {}, put: {}}\npaths: {/a: {<<: *both}}",
  );

  expect([view.name, view.endpoints.length]).toEqual(["2026-01-31", 2]);
});

test("a terminal's colour codes are left out of a name", () => {
  expect(readWith({ info: { title: "\u001B[32mMétéo\u001B[0m" } }).name).toBe("Météo");
});

test("what cannot be priced is listed with its reason", () => {
  const paths = {
    "/a/{id}": { get: {}, trace: {}, post: { "x-usd-price": -1 } },
    "/a/{name}": { get: {} },
    "/files/{name}.json": { get: {} },
    "/elsewhere": { $ref: "other.yaml#/paths/x" },
    "/loop": { $ref: "#/paths/~1loop" },
  };

  const { endpoints, skipped } = readWith({ paths });

  expect(endpoints).toHaveLength(1);
  expect(skipped.map(({ method, path }) => `${method} ${path}`)).toEqual([
    "POST /a/{id}",
    "TRACE /a/{id}",
    "GET /a/{name}",
    "GET /files/{name}.json",
    "ANY /elsewhere",
    "ANY /loop",
  ]);
  expect(skipped.every(({ reason }) => reason.length > 10)).toBe(true);
});

test("aliases that would expand to billions of values are never expanded", () => {
  const bomb = `x0: &x0 [a]\n${lines(12, (i) => `x${i + 1}: &x${i + 1} [${Array(9).fill(`*x${i}`)}]`)}`;

  const view = read(
    `${bomb}\nopenapi: *x12\ninfo: {title: *x12}\npaths: {/a: {get: {summary: *x12}, put: {x-usd-price: *x12}}}`,
  );

  expect(view).toMatchObject({ name: null, endpoints: [{ method: "GET" }], skipped: [{ method: "PUT" }] });
});

test.each([
  ["nothing", " \n", /empty/],
  ["a comment in JSON", `// exported\n${JSON.stringify(DOCUMENT, null, 2)}`, /line 1 .*comment/],
  ["a no-break space", YAML.replace(": 3.1", ":\u00A03.1"), /line 1 .*no-break space/],
  ["a web page", "<!doctype html><html></html>", /version field/],
  ["a list", "[1, 2]", /version field/],
  ["cut-off JSON", '{\n"openapi": "3.0.0",\n"paths": {', /line \d/],
  ["a repeated key", `${YAML}paths: {}`, /duplicated.*line 17/],
  ["a tag that would run code", "openapi: !!js/function 'function () {}'", /unknown tag/],
  ["no paths", "openapi: 3.0.0\npaths: []", /no operations/],
  ["only unusable paths", "openapi: 3.0.0\npaths: {pets: {get: {}}}", /pets.*start with \//],
  ["Latin-1", Buffer.from(YAML, "latin1"), /line 3 is not valid UTF-8/],
  ["binary data", Buffer.alloc(64), /binary/],
  ["endless nesting", `a: ${"[".repeat(100_000)}`, /deep|depth/i],
  [
    "too many operations",
    `openapi: 3.0.0\npaths:\n${lines(1001, (i) => `  /p${i}: {get: {}}`)}`,
    /more than 1000/,
  ],
  [
    "one path under thousands of names",
    `openapi: 3.0.0\npaths:\n${lines(5000, (i) => `  /{p${i}}: {get: {}}`)}`,
    /more than 1000/,
  ],
  [
    "thousands of outside references",
    `openapi: 3.0.0\npaths:\n  /a: {get: {}}\n${lines(5000, (i) => `  /p${i}: {$ref: x}`)}`,
    /more than 1000/,
  ],
])("%s is refused with its cause", (_, text, cause) => {
  expect(() => read(text)).toThrow(
    expect.objectContaining({ status: 400, code: "invalid_openapi", message: expect.stringMatching(cause) }),
  );
});

test("a file of very many paths is refused before any is resolved", () => {
  const paths = Object.fromEntries(Array.from({ length: 2000 }, (_, i) => [`/${i}`, { $ref: "#/paths" }]));
  expect(() => importOpenApi(Buffer.from(JSON.stringify({ openapi: "3.1.0", paths })))).toThrow(
    /more than 1000/,
  );
});
