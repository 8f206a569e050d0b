import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { recordedPid } from "@/lib/cli/processes/records";
import { readLarge, sendLarge } from "../harness/large-answer";
import { apiFields } from "../harness/listing";
import { growthMb } from "../harness/memory";
import { proxyUrl } from "../harness/metered-key";
import { startOrigin } from "../harness/origin";
import { encodeHeader, requirementsOf, signPayment } from "../harness/payer";
import { open, send } from "../harness/send";
import { useStack } from "../harness/stack";

const MIB = 1024 * 1024;
/** Past this the server dies. Buffers are outside the heap, so its resident memory is watched as well. */
const HEAP_MB = 160;
const GROWTH_MB = 100;
/** What the sockets between the two ends can hold, and more. */
const IN_FLIGHT = 32 * MIB;
const LARGE = 256 * MIB;

const stack = useStack({ env: { NODE_OPTIONS: `--max-old-space-size=${HEAP_MB}` } });

let pid, api, key, payer, dawdlers;

beforeAll(async () => {
  pid = recordedPid(stack.instance.dataDir, "server");
  const endpoints = ["/paid", "/paid/large", "/free", "/free/large"].map((path) => ({
    method: "ANY",
    path,
    usdPrice: path.startsWith("/paid") ? "0.01" : 0,
  }));
  const script = (response, { url }) => (url.endsWith("large") ? sendLarge(response, LARGE) : response.end());
  [api, key, payer] = await Promise.all([
    stack.listApi(script, { endpoints }),
    stack.fundedKey(),
    stack.base.newPayer(),
  ]);
  // They take half a minute, so they run beside the other tests.
  dawdlers = [
    keepSending("GET /health HTTP/1.1\r\nhost: a\r\nx-slow: ", "a", 500),
    keepSending("POST /v1/auth/login HTTP/1.1\r\nhost: a\r\ncontent-length: 100000\r\n\r\n", " ", 500),
  ];
});

/** Also fails if the server has died, since the one that replaces it has another id. */
async function expectWithinMemory(work) {
  let result;
  const growth = await growthMb(pid, async () => (result = await work()));
  expect(growth).toBeLessThan(GROWTH_MB);
  return result;
}

async function* forever(chunk, progress = { sent: 0 }) {
  for (;;) {
    progress.sent += chunk.length;
    yield chunk;
    // A sender whose every write succeeds at once would never get to read its answer.
    await setImmediate();
  }
}

/** Posts a body that has no end, until an answer comes. */
async function sendEndless(url, headers) {
  const progress = { sent: 0 };
  const outgoing = request(url, { method: "POST", headers, agent: false });
  outgoing.setHeader("connection", "keep-alive");
  const body = Readable.from(forever(Buffer.alloc(64 * 1024, " "), progress));
  body.pipe(outgoing);
  const [answer] = await once(outgoing, "response");
  body.unpipe(outgoing).destroy();
  const json = JSON.parse(await text(answer));
  outgoing.on("error", () => {}).destroy();
  return { status: answer.statusCode, json, sent: progress.sent };
}

/** Ignores any answer and sends on. Gives what the server said, once the server has hung up. */
function keepSending(start, more, everyMs) {
  const socket = connect({ port: stack.instance.config.port, host: "127.0.0.1", allowHalfOpen: true });
  const timer = setInterval(() => socket.writableNeedDrain || socket.write(more), everyMs);
  let said = "";
  socket.on("data", (chunk) => (said += chunk)).on("error", () => {});
  socket.write(start);
  return new Promise((resolve) => socket.on("close", () => resolve(said))).finally(() =>
    clearInterval(timer),
  );
}

const owner = () => ({ authorization: `Bearer ${api.owner.token}` });
const payment = async () => (await signPayment(payer, api.terms)).headers;
const post = (path, body) => send(stack.url + path, { body, headers: owner() });
const create = (changes) => post("/v1/apis", JSON.stringify(apiFields(api.origin.url, changes)));
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const endpoint = (i) => ({ method: "GET", path: `/${i}`, usdPrice: 0 });
const nested = (depth) => `${"[".repeat(depth)}${"]".repeat(depth)}`;
const shortName = (i) =>
  Buffer.from([i >> 10, i >> 2, i << 6])
    .toString("base64url")
    .slice(0, 3);
const openApi = (paths) => `openapi: 3.1.0\npaths:\n${many(paths, (i) => `  /${i}: {get: {}}\n`).join("")}`;

describe("a body with no end is refused at its limit", () => {
  test.each([
    ["sign-in", 1, () => [`${stack.url}/v1/auth/login`]],
    ["a management route", 1, () => [`${stack.url}/v1/apis`, owner()]],
    ["the facilitator", 1, () => [`${stack.url}/facilitator/verify`]],
    ["the import", 4, () => [`${stack.url}/v1/apis/import`, owner()]],
    ["a free route", 100, () => [`${api.url}/free`]],
    ["a paid route", 100, async () => [`${api.url}/paid`, await payment()]],
    ["the metered proxy", 100, () => [proxyUrl(stack.url, `${api.url}/paid`), key.headers]],
  ])("by %s", async (_, mebibytes, target) => {
    const { status, json, sent } = await expectWithinMemory(async () => sendEndless(...(await target())));

    expect(status, JSON.stringify(json)).toBe(413);
    expect(JSON.stringify(json)).toContain(`${mebibytes} MiB`);
    expect(sent).toBeGreaterThan(mebibytes * MIB);
    expect(sent).toBeLessThan(mebibytes * MIB + IN_FLIGHT);
  });

  test("also twenty at once", async () => {
    const answers = await expectWithinMemory(() =>
      Promise.all(many(20, () => sendEndless(`${stack.url}/v1/auth/login`))),
    );

    expect(answers.map(({ status }) => status)).toEqual(many(20, () => 413));
  });
});

test.each([
  ["with no payment", 402, () => `${api.url}/paid`],
  ["with no key", 401, () => proxyUrl(stack.url, api.url)],
  ["to no route", 404, () => `${stack.url}/v1/nothing`],
])("a body with no end and %s is not waited for", async (_, expected, url) => {
  const { status, sent } = await expectWithinMemory(() => sendEndless(url()));

  expect(status).toBe(expected);
  expect(sent).toBeLessThan(IN_FLIGHT);
});

test.each([
  ["JSON", "/v1/auth/login", MIB],
  ["an OpenAPI file", "/v1/apis/import", 4 * MIB],
])("%s announced one byte too long is refused before any of it is sent", async (_, path, limit) => {
  const headers = { ...owner(), "content-length": String(limit + 1) };

  expect((await send(stack.url + path, { body: "", headers })).status).toBe(413);
});

test("a caller who sends on after a refusal is cut off", async () => {
  const chunk = `10000\r\n${" ".repeat(0x10000)}\r\n`;
  const [body, headers] = await expectWithinMemory(() =>
    Promise.all([
      keepSending("POST /v1/auth/login HTTP/1.1\r\nhost: a\r\ntransfer-encoding: chunked\r\n\r\n", chunk, 1),
      keepSending("GET /health HTTP/1.1\r\nhost: a\r\nx-long: ", "a".repeat(0x10000), 1),
    ]),
  );

  expect(body).toMatch(/^HTTP\/1.1 413 .*1 MiB/s);
  expect(headers).toMatch(/^HTTP\/1.1 431 .*64 KiB/s);
});

test.each([
  ["JSON of 1 MiB", () => post("/metered/register", "{}".padEnd(MIB))],
  ["JSON of 32 levels", () => create({ unknown: JSON.parse(nested(31)) })],
  ["1,000 endpoints", () => create({ endpoints: many(1000, endpoint) })],
  [
    "an OpenAPI file of 4 MiB and 1,000 operations",
    () => post("/v1/apis/import", openApi(1000).padEnd(4 * MIB, "#")),
  ],
  ["headers of nearly 64 KiB", () => send(`${api.url}/free`, { headers: { cookie: "a".repeat(63 * 1024) } })],
])("%s is within the limit", async (_, call) => {
  const answer = await expectWithinMemory(call);

  expect(answer.status, answer.text).toBeLessThan(300);
});

const ALIASES = many(30, (i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]\n`).join("");

test.each([
  ["JSON one byte past 1 MiB", () => post("/metered/register", "{}".padEnd(MIB + 1)), 413, /1 MiB/],
  ["JSON of 33 levels", () => create({ unknown: JSON.parse(nested(32)) }), 400, /32 levels/],
  ["JSON of half a million levels", () => post("/v1/apis", nested(MIB / 2)), 400, /32 levels/],
  ["a list of half a million wrong items", () => create({ endpoints: many(500_000, () => 0) }), 400, /1000/],
  ["a list of 300,000 empty items", () => create({ endpoints: many(300_000, () => ({})) }), 400, /1000/],
  [
    "130,000 secret headers",
    () => create({ headers: Object.fromEntries(many(130_000, (i) => [shortName(i), 0])) }),
    400,
    /headers/,
  ],
  ["1,001 endpoints", () => create({ endpoints: many(1001, endpoint) }), 400, /1,?000/],
  [
    "a signature of 1 MB",
    () => post("/v1/auth/login", JSON.stringify({ message: "", signature: `0x${"0".repeat(1e6)}` })),
    400,
    /signature/,
  ],
  [
    "an OpenAPI file of 1,001 operations",
    () => post("/v1/apis/import", openApi(1001)),
    400,
    /1000 operations/,
  ],
  ["an OpenAPI file of 150,000 operations", () => post("/v1/apis/import", openApi(150_000)), 400, /250,000/],
  ["an OpenAPI file of two million levels", () => post("/v1/apis/import", nested(2 * MIB)), 400, /250,000/],
  [
    "an OpenAPI file of a million objects",
    () => post("/v1/apis/import", `[${"{},".repeat(1_390_000)}0]`),
    400,
    /250,000/,
  ],
  [
    "an OpenAPI file of 800,000 objects in YAML",
    () => post("/v1/apis/import", "- a:\n".repeat(800_000)),
    400,
    /250,000/,
  ],
  [
    "an OpenAPI file of two million numbers",
    () => post("/v1/apis/import", `[${"0,".repeat(2_000_000)}0]`),
    400,
    /version/,
  ],
  [
    "an OpenAPI file whose aliases would expand without bound",
    () =>
      post("/v1/apis/import", `a0: &a0 [1]\n${ALIASES}openapi: 3\npaths: {/a: {get: {x-usd-price: *a30}}}`),
    400,
    /OpenAPI/,
  ],
  [
    "a payment header past 16 KiB",
    () => send(`${api.url}/paid`, { headers: { "x-payment": "A".repeat(16 * 1024 + 4) } }),
    431,
    /16 KiB/,
  ],
  [
    "a payment of 65 levels",
    () => send(`${api.url}/paid`, { headers: { "x-payment": btoa(nested(65)) } }),
    400,
    /64 levels/,
  ],
  ["a path past 4,096 characters", () => send(`${api.url}/${"a".repeat(4096)}`), 414, /4096/],
  ["a target past 8,192 characters", () => key.call(`${api.url}/free?`.padEnd(8193, "a")), 400, /8192/],
  [
    "an Idempotency-Key of 256 characters",
    () => key.call(`${api.url}/paid`, { headers: { "idempotency-key": "k".repeat(256) } }),
    400,
    /255/,
  ],
  ["a page of 1,001 rows", () => api.owner.call("GET", "/v1/apis?limit=1001"), 400, /1000/],
])("%s is refused, and the limit is named", async (_, call, status, limit) => {
  const answer = await expectWithinMemory(call);

  expect(answer.status, answer.text).toBe(status);
  expect(answer.json.message).toMatch(limit);
});

describe("the metered proxy gives up on a seller", () => {
  const deepOffer = () =>
    `{"x402Version":2,"accepts":[${JSON.stringify(requirementsOf(api.terms, 2))}],"extensions":${nested(20_000)}}`;

  test.each([
    [
      "whose 402 has no end",
      (res) => Readable.from(forever(Buffer.alloc(MIB, " "))).pipe(res.writeHead(402)),
      /no x402 offer/,
    ],
    [
      "whose 402 unpacks to 256 MiB",
      (res) =>
        res
          .writeHead(402, { "content-encoding": "gzip" })
          .end(Buffer.concat(Array(256).fill(gzipSync(Buffer.alloc(MIB))))),
      /no x402 offer/,
    ],
    [
      "whose offer is nested past 64 levels",
      (res) => res.writeHead(402, { "payment-required": btoa(deepOffer()) }).end(),
      /64 levels/,
    ],
    [
      "whose headers pass 64 KiB",
      (res) => res.writeHead(402, { "payment-required": encodeHeader("a".repeat(MIB)) }).end(),
      /OVERFLOW/,
    ],
    ["who redirects for ever", (res) => res.writeHead(302, { location: "/again" }).end(), /5 times/],
  ])("%s", async (_, script, cause) => {
    const seller = await startOrigin(script);
    const answer = await expectWithinMemory(() => key.call(seller.url));

    expect(answer.status, answer.text).toBe(502);
    expect(answer.json.message).toMatch(cause);
  });
});

test("nothing that was refused was charged, held or given whole to the origin", async () => {
  await stack.base.passBlocks();

  expect(await api.earned()).toBe(0n);
  expect(await key.usage()).toMatchObject({ spentUsd: 0, heldUsd: 0 });
  expect(api.origin.requests.filter(({ method }) => method === "POST")).toEqual([]);
});

test.each([
  ["a free route", () => open(`${api.url}/free/large`)],
  [
    "the metered proxy and a paid route, under an Idempotency-Key",
    () =>
      open(proxyUrl(stack.url, `${api.url}/paid/large`), {
        headers: { ...key.headers, "idempotency-key": "a" },
      }),
  ],
])("an answer of 256 MiB through %s waits for a reader who stalls", async (_, ask) => {
  let stall;
  await expectWithinMemory(async () => readLarge(await ask(), LARGE, () => (stall ??= sleep(2000))));
});

test("callers who drip their headers or their JSON are cut off", async () => {
  for (const said of await Promise.all(dawdlers)) expect(said).not.toMatch(/^HTTP\/1.1 [25]/);
});

test("the audit passes", () => stack.expectAuditToPass());
