import { validateHeaderValue } from "node:http";
import { Readable } from "node:stream";
import { text as readText } from "node:stream/consumers";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { contentKind, fileName, mediaType } from "@/components/pay/content-kind";
import { featuresFor } from "@/lib/cli/features";
import { readMessage } from "@/lib/core/auth/sign-in";
import { newId } from "@/lib/core/db/columns";
import { permits } from "@/lib/core/egress/policy";
import { answeredHeaders, forwardedHeaders } from "@/lib/core/egress/proxied-headers";
import { InvalidUrlError, parseTargetUrl } from "@/lib/core/egress/url";
import { readJson } from "@/lib/core/http/body";
import { csvReply } from "@/lib/core/http/csv";
import { ApiError } from "@/lib/core/http/errors";
import { bearerToken } from "@/lib/core/http/message";
import { pageQuery, toPage } from "@/lib/core/http/paging";
import { validate } from "@/lib/core/http/route";
import { createRouter, decodeParams } from "@/lib/core/http/router";
import { decodeReply, recordReply } from "@/lib/core/idempotency/record-reply";
import { importOpenApi } from "@/lib/features/paywall/import-openapi";
import { readRequestPath } from "@/lib/features/paywall/request-path";
import { pricingSchema } from "@/lib/features/paywall/schemas";
import { decodeText, InvalidTextError } from "@/lib/protocol/decode-text";
import { clientIp, inRanges } from "@/lib/protocol/gate/client-ip";
import { coversPath } from "@/lib/protocol/gate/free-tier";
import { identifyBuyer } from "@/lib/protocol/gate/identify-buyer";
import { hostAllowed, InvalidHostPatternError, parseHostPattern } from "@/lib/protocol/host-pattern";
import { fuzzBytes, fuzzJson, fuzzText, property } from "../../harness/fuzz";
import { junkText } from "../../harness/mutate";

// Every host and address here is only ever read as text.

const ADDRESS = "0x036CbD53842c5426634e7929541eC2318f3dCF7e";
const refusal = (error) => error instanceof ApiError && error.status >= 400 && error.status < 500;
const readBody = (bytes) => readJson({ headers: {}, body: Readable.from([Buffer.from(bytes)]) });
const routes = featuresFor({ local: {} }).flatMap((feature) => feature.routes);

describe("URLs and paths", () => {
  fuzzText("a target's URL", {
    parse: (text) => parseTargetUrl(text),
    valid: ["https://api.test:8443/a/b?c=d#e", "http://[2001:db8::1]/"],
    refusal: InvalidUrlError,
    check: (url) => expect(url.href).toMatch(/^https?:\/\/[^@/]+\//),
  });
  fuzzText("a host pattern", {
    parse: parseHostPattern,
    valid: ["*.api.test:8080", "api.test", "[2001:db8::1]:80", "bücher.test"],
    refusal: InvalidHostPatternError,
    known: [".", "*..", "api.test..", "%2a.api.test", "\uff0a.api.test"],
    check: (pattern, text) => {
      // The dashboard sends stored patterns back when any limit is changed.
      expect(parseHostPattern(pattern)).toBe(pattern);
      expect(pattern.includes("*")).toBe(text.includes("*"));
      if (!pattern.includes("*")) expect(hostAllowed([pattern], new URL(`http://${pattern}`))).toBe(true);
    },
  });
  fuzzText("a buyer's path, which the origin must read as we do", {
    // The server takes the query off first.
    parse: (text) => readRequestPath(`/${text.split("?", 1)[0]}`),
    valid: ["reports/%70aid;v=1/a%20b.json", "caf%C3%A9/"],
    refusal,
    known: ["%%37%30aid", "%7%30aid"],
    check: (path) => {
      expect(readRequestPath(path.text)).toEqual(path);
      const resolved = new URL(path.text, "http://api.test").pathname;
      expect(resolved.slice(1).split("/").map(decodeURIComponent)).toEqual(path.segments);
    },
  });
  fuzzText("a path under a free tier", {
    parse: (text) => coversPath({ paths: ["/docs/*"] }, `/docs/${text}`),
    valid: ["a/b.c", "a/../../paid"],
    check: (free, text) => {
      // HTTP carries no space or control character in a path, and the query is not part of it.
      if (free && /^[!-~]*$/.test(text) && !/[?#]/.test(text))
        expect(new URL(`http://api.test/docs/${text}`).pathname).toMatch(/^\/docs\//);
    },
  });
  const find = createRouter(routes);
  fuzzText("a route's path", {
    parse: (path) => find(path).map(decodeParams),
    valid: ["/v1/apis/api%201/pricing", "/relay/api_1/a/b"],
    refusal,
    check: (matches) => expect(matches.some(({ apiId }) => apiId?.includes("\0"))).toBe(false),
  });
});

describe("IP addresses", () => {
  const dotted = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255).join(".");
  const ipv4 = fc.nat({ max: 2 ** 32 - 1 });
  property(
    "an address is in a range when their first bits agree, also when written as IPv6",
    [ipv4, fc.nat({ max: 31 }), fc.nat({ max: 32 })],
    (base, flipped, bits) => {
      const [address, range] = [dotted(base ^ (1 << (31 - flipped))), `${dotted(base)}/${bits}`];
      for (const spelling of [address, `::ffff:${address}`])
        expect(inRanges(spelling, [range])).toBe(flipped >= bits);
    },
  );
  fuzzText("an address at the egress guard", {
    parse: (address) => permits({ allowedRanges: [], closedPorts: [] }, address, 80),
    valid: ["::ffff:10.1.2.3", "127.0.0.1", "2001:db8::1%eth0"],
    check: (allowed, address) => allowed && expect(address).not.toMatch(/^(::ffff:)?(10|127)\.\d+\./),
  });
  fuzzText("X-Forwarded-For, of which only the trusted proxy's entry counts", {
    parse: (claimed) => clientIp("10.0.0.1", `${claimed}, 192.0.2.7:4000`, ["10.0.0.0/8"]),
    valid: ["[2001:db8::1]:443, 10.0.0.2"],
    check: (address) => expect(address).toBe("192.0.2.7"),
  });
});

describe("headers", () => {
  const jwt = `${btoa('{"alg":"none"}')}.${btoa('{"sub":"ab"}')}.`.replaceAll("=", "");
  fuzzText("a buyer's identity", {
    parse: (text) => identifyBuyer({ clientIp: text, header: () => text }, {}, {}),
    valid: [`Bearer ${jwt}`, ADDRESS, "2001:db8::1%eth0"],
    check: ({ id }) => expect(id).toMatch(/^(user|wallet|ip):\P{C}{1,200}$/u),
  });
  fuzzText("a Bearer token", {
    parse: (authorization) => bearerToken({ authorization }),
    valid: ["Bearer mls_0123"],
    check: (token = "none") => expect(token).toMatch(/^\S+$/),
  });
  fuzzText("headers that are passed on", {
    parse: (text) => {
      const headers = { connection: text, via: text, cookie: text, "set-cookie": text, "x-a": text };
      return [forwardedHeaders(headers), answeredHeaders(headers)];
    },
    valid: ["keep-alive, x-a"],
    check: ([sent, answered]) => {
      expect([sent.cookie, sent.connection, answered["set-cookie"]]).toEqual(Array(3).fill(undefined));
      for (const [name, value] of Object.entries(answered)) validateHeaderValue(name, value);
    },
  });
  fuzzText("a paid answer's type and file name", {
    parse: (text) => {
      const value = text.replace(/[^ -~]/g, "");
      const headers = new Headers({ "content-type": value, "content-disposition": value });
      return [contentKind(mediaType(headers)), fileName(headers, text)];
    },
    valid: ['application/ld+json; filename="a.json"', "image/svg+xml"],
    check: ([, name]) => expect(name).toMatch(/^[\w.-]+$/),
  });
});

describe("signing in", () => {
  const message = [
    "gateway.test wants you to sign in with your Ethereum account:",
    `${ADDRESS}\n\nSign in.\n`,
    "URI: https://gateway.test/dashboard\nVersion: 1\nChain ID: 84532\nNonce: 0123456789abcdef",
    "Issued At: 2020-01-01T00:00:00Z\nExpiration Time: 2999-01-01T00:00:00Z",
  ].join("\n");
  fuzzText("an EIP-4361 message", {
    // The route takes no longer one.
    parse: (text) => readMessage(new URL("https://gateway.test"), text.slice(0, 4096)),
    valid: [message],
    refusal,
    check: ({ address }, text) => {
      expect(text).toMatch(/^(https:\/\/)?gateway\.test wants you/);
      expect(text.toLowerCase()).toContain(address.toLowerCase());
    },
  });
});

describe("bodies", () => {
  fuzzBytes("JSON, of which PostgreSQL must be able to store all", {
    parse: readBody,
    valid: [Buffer.from('{"a":[1,{"b\\u0001":"é\\ud83d\\ude00"}],"c":null}')],
    refusal,
    check: (value) => expect(JSON.stringify(value)).not.toMatch(/(?<!\\)\\u(0000|d[89a-f])/),
  });

  const SAMPLES = [
    ADDRESS,
    "0.01",
    "https://api.test/a",
    "2999-01-01T00:00:00Z",
    "/a/:b/*",
    `0x${"ab".repeat(32)}`,
  ];
  const text = fc.oneof(fc.constantFrom(...SAMPLES, "GET", "base-sepolia", "1"), junkText);
  const odd = fc.constantFrom(null, -1, 1e308, "", [], {}, [null], { toString: 0 });

  /** Values of about the shape that a JSON Schema describes, so that they reach the checks behind the types. */
  function shapedLike(schema) {
    const options = schema.anyOf ?? schema.oneOf;
    if (options) return fc.oneof(...options.map(shapedLike));
    if (schema.enum || "const" in schema) return fc.constantFrom(...(schema.enum ?? [schema.const]));
    if (schema.items) return fc.array(orOdd(schema.items), { maxLength: 2 });
    if (schema.properties) {
      const fields = Object.entries(schema.properties).map(([name, field]) => [name, orOdd(field)]);
      return fc.record(Object.fromEntries(fields), { requiredKeys: schema.required ?? [] });
    }
    const byType = { integer: fc.nat(100), number: fc.nat(100), boolean: fc.boolean() };
    return schema.type === "object"
      ? fc.dictionary(text, text, { maxKeys: 2 })
      : (byType[schema.type] ?? text);
  }
  const orOdd = (schema) => fc.oneof({ weight: 7, arbitrary: shapedLike(schema) }, odd);

  const inputs = routes.flatMap(({ method, path, query, body }) =>
    [query, body].filter(Boolean).map((schema) => ({
      name: `${method} ${path}`,
      schema,
      values: orOdd(z.toJSONSchema(schema, { io: "input", unrepresentable: "any" })),
    })),
  );
  test("the routes' schemas are found", () => expect(inputs.length).toBeGreaterThan(50));
  for (const { name, schema, values } of inputs) {
    const holds = (value) => {
      let status = 200;
      try {
        validate(schema, JSON.parse(JSON.stringify(value)));
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        ({ status } = error);
      }
      expect([200, 400]).toContain(status);
    };
    property(`the input of ${name}`, [values], holds, 0.25);
  }
});

describe("OpenAPI files", () => {
  const operation = { summary: "Weather", "x-usd-price": "0.01" };
  const document = {
    openapi: "3.1.0",
    info: { title: "Weather" },
    servers: [{ url: "https://{region}.api.test/v1", variables: { region: { default: "eu" } } }],
    paths: { "/city/{name}": { get: operation }, "/shared": { $ref: "#/components/a~1b" } },
    components: { "a/b": { post: operation } },
  };
  const yaml =
    "swagger: '2.0'\nhost: api.test\npaths:\n  /a/{id}: &a\n    get: {x-usd-price: 1e-3}\n  /b:\n    <<: *a\n";
  const check = ({ endpoints }) =>
    validate(pricingSchema, {
      endpoints: endpoints.map((each) => ({ ...each, usdPrice: each.usdPrice ?? 0 })),
    });

  fuzzText("a file's text, whose endpoints must be fit to save", {
    parse: (text) => importOpenApi(Buffer.from(text)),
    valid: [yaml, JSON.stringify(document), `\`\`\`yaml\n${yaml}\`\`\``],
    refusal,
    known: [yaml.replace("/b:", '"/a/{other} ":'), yaml.replace("/b:", '"/b\\ud800":')],
    check: async ({ endpoints }) => check(await readBody(JSON.stringify({ endpoints }))),
  });
  fuzzJson("a file's structure", {
    parse: (value) => importOpenApi(Buffer.from(JSON.stringify(value))),
    valid: [document],
    refusal,
    check,
  });
  fuzzBytes("a file's encoding", {
    parse: decodeText,
    valid: ["utf8", "utf16le"].map((encoding) => Buffer.from("\uFEFFa: é\r\nb: 😀", encoding)),
    refusal: InvalidTextError,
    check: (text) => expect(text).not.toMatch(/^\uFEFF|\r/),
  });
  property("text is read alike in every encoding", [fc.string({ unit: "grapheme" })], (rest) => {
    const utf16 = Buffer.from(`\uFEFFab${rest}`, "utf16le");
    for (const bytes of [Buffer.from(`ab${rest}`), utf16, utf16.subarray(2), Buffer.from(utf16).swap16()])
      expect(decodeText(bytes)).toBe(`ab${rest}`);
  });
});

describe("lists", () => {
  const { nextCursor } = toPage([{ id: newId("pay") }, { id: newId("pay") }], { limit: 1 });
  fuzzText("a cursor", {
    parse: (cursor) => validate(pageQuery, { cursor }),
    valid: [nextCursor],
    refusal,
    check: ({ cursor }) => expect(cursor).toMatch(/^\w+$/),
  });

  property(
    "a CSV cell stays one cell, and never starts a formula",
    [
      fc.array(
        fc.tuple(
          junkText.map((cell) => cell.toWellFormed()),
          fc.nat(),
        ),
      ),
    ],
    async (items) => {
      const columns = { a: ([cell]) => cell, b: ([, count]) => count };
      const csv = await readText(csvReply("a.csv", columns, async () => ({ items, nextCursor: null })).body);
      const rows = [...csv.matchAll(/(?:"((?:[^"]|"")*)"|([^",\r\n]*)),(\w+)\r\n/gy)].slice(1);
      expect(rows).toHaveLength(items.length);
      for (const [i, [, quoted, bare, count]] of rows.entries()) {
        const cell = bare ?? quoted.replaceAll('""', '"');
        expect([items[i][0], `'${items[i][0]}`]).toContain(cell);
        expect(cell).not.toMatch(/^[=+\-@\t\r]/);
        expect(Number(count)).toBe(items[i][1]);
      }
    },
  );
});

property("a stored answer is replayed as it was", [fc.uint8Array(), junkText], async (bytes, value) => {
  const reply = { status: 201, headers: { "x-a": value }, body: Buffer.from(bytes) };
  await recordReply(reply, async (stored) => expect(decodeReply(stored)).toEqual(reply));
});
