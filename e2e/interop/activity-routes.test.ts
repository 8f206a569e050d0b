import { beforeAll, expect, test } from "vitest";
import { linkAgent, mintToken } from "../harness/agent";
import { newAddress, signPayment } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { send, succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack();

let owner, api, key, agent, payer, savings, all;

const get = async (path) => succeeded(await owner.call("GET", path));
const list = async (query) => (await get(`/v1/activity?${new URLSearchParams(query)}`)).activity;
const outline = (entries) => entries.map(({ kind, status, amountUsd }) => `${kind} ${status} ${amountUsd}`);

/** One account that sells to a stranger, buys from itself with a key and an agent, and withdraws. */
beforeAll(async () => {
  const endpoints = [
    { method: "GET", path: "/paid", usdPrice: "0.01" },
    { method: "GET", path: "/tiny", usdPrice: "0.000029" },
    { method: "GET", path: "/broken", usdPrice: "0.01" },
    { method: "GET", path: "/free", usdPrice: 0 },
  ];
  api = await stack.listApi((response, { url }) => response.writeHead(url === "/broken" ? 500 : 200).end(), {
    name: "=1+1",
    endpoints,
  });
  ({ owner } = api);
  let token;
  [key, payer, token] = await Promise.all([
    stack.fundedKey({ label: "@SUM(A1)" }, "1", owner),
    stack.base.newPayer(),
    mintToken(stack.base),
  ]);
  agent = await linkAgent(stack.url, key, token, {
    label: '<script>,"x"',
    maxPerTransactionUsd: 0.001,
    feedback: false,
  });
  savings = newAddress();

  for (const path of ["/paid", "/broken"])
    await send(api.url + path, { headers: (await signPayment(payer, api.terms)).headers });
  await key.call(`${api.url}/free`);
  await agent.call(`${api.url}/tiny`);
  await agent.call(`${api.url}/paid`);
  await owner.call("POST", `${key.path}/withdraw`, { network: "base-sepolia", to: savings, amountUsd: 0.25 });
  await eventually(async () => expect(await list({ status: "pending" })).toEqual([]));
  all = await list({});
});

test("every kind is in one list, newest first", () => {
  expect(outline(all)).toEqual([
    "withdrawal settled 0.25",
    "spent refused 0",
    "earned settled 0.000029",
    "spent settled 0.000029",
    "spent free 0",
    "earned not_charged 0.01",
    "earned settled 0.01",
  ]);
});

test.each([1, 2, 3])("pages of %i skip and repeat nothing across kinds", async (limit) => {
  const seen = [];
  for (let cursor = ""; cursor !== null;) {
    const page = await get(`/v1/activity?limit=${limit}&cursor=${cursor}`);
    seen.push(...page.activity);
    cursor = page.nextCursor;
  }

  expect(seen).toEqual(all);
});

test("each filter keeps exactly its entries", async () => {
  const cases = [
    [{ kind: "earned" }, [2, 5, 6]],
    [{ status: "settled" }, [0, 2, 3, 6]],
    [{ status: "refused" }, [1]],
    [{ status: "free" }, [4]],
    [{ kind: "earned", status: "not_charged" }, [5]],
    [{ network: "Base-Sepolia" }, [0, 2, 3, 5, 6]],
    [{ network: "eip155:43113" }, []],
    [{ source: api.apiId }, [2, 5, 6]],
    [{ source: key.id }, [0, 1, 3, 4]],
    [{ source: agent.id }, [1, 3]],
    [{ q: payer.address.toLowerCase() }, [5, 6]],
    [{ q: ` ${savings} ` }, [0]],
    [{ q: all[2].transaction }, [2, 3]],
    [{ from: all[3].createdAt, to: all[0].createdAt }, [1, 2, 3]],
  ];

  for (const [query, kept] of cases)
    expect(await list(query), JSON.stringify(query)).toEqual(kept.map((i) => all[i]));
});

test.each([
  "q=%25",
  "kind=gift",
  "network=moon",
  "from=yesterday",
  "from=2026-01-01T00:00",
  "limit=0",
  "network=moon&format=csv",
])("?%s is a clear error", async (query) => {
  expect(await owner.call("GET", `/v1/activity?${query}`)).toMatchObject({
    status: 400,
    json: { message: expect.stringMatching(/./) },
  });
});

test("each entry opens to its steps, in order of time", async () => {
  const timelines = await Promise.all(all.map(({ id }) => get(`/v1/activity/${id}`)));

  expect(timelines).toMatchObject(all);
  expect(timelines.map(({ steps }) => steps.at(-1).state)).toEqual([
    "done",
    "failed",
    "done",
    "done",
    "done",
    "failed",
    "done",
  ]);
  expect(timelines[6].steps.map(({ title }) => title)).toEqual([
    "Payment verified and claimed",
    "Sent to the chain",
    "Settled",
    "Answer sent",
  ]);
  for (const { steps } of timelines) {
    const times = steps.flatMap(({ at }) => at ?? []);
    expect(times).toEqual(times.toSorted());
  }
});

test.each([
  ["24h", 24],
  ["7d", 7],
  ["30d", 30],
  ["90d", 90],
])("the overview of %s adds up to what the chain moved", async (range, count) => {
  // Four calls reached the API past its 402, and the key and its agent made three.
  const expected = { earnedUsd: 0.010029, spentUsd: 0.000029, calls: 7, failures: 2 };
  expect([await api.earned(), await stack.base.balanceOf(key.address)]).toEqual([10_029n, 749_971n]);

  const { totals, points } = await get(`/v1/overview?range=${range}`);

  expect([totals, points.length]).toEqual([expected, count]);
  expect(points.slice(-2).reduce((sum, { calls }) => sum + calls, 0)).toBe(7);
});

test("the figures are the same once they have been merged", async () => {
  const { totals } = await get("/v1/overview");

  await eventually(async () =>
    expect(await stack.sql("select from hourly_figures where not merged")).toEqual([]),
  );

  expect((await get("/v1/overview")).totals).toEqual(totals);
});

test("top buyers are ranked by what they paid", async () => {
  expect((await get(`${api.path}/buyers`)).buyers).toMatchObject([
    { payer: payer.address, payments: 1, spentUsd: 0.01 },
    { payer: key.address, payments: 1, spentUsd: 0.000029 },
  ]);
});

test("the CSV has every entry, exact amounts, and names as text", async () => {
  const { text, headers } = await owner.call("GET", "/v1/activity?format=csv&limit=1");
  const rows = text.trimEnd().split("\r\n").slice(1);

  expect(headers["content-type"]).toMatch(/^text\/csv/);
  expect(rows.map((row) => row.split(",")[0])).toEqual(all.map(({ id }) => id));
  expect(rows[0]).toContain(",'@SUM(A1),");
  expect(rows[1]).toContain(',"<script>,""x""",');
  expect(rows[2]).toMatch(/,'=1\+1,.*,29,0\.000029,/);
  expect(
    (await owner.call("GET", "/v1/activity?format=csv&kind=withdrawal")).text.trimEnd().split("\r\n"),
  ).toHaveLength(2);
});

test("an OpenAPI file is read from raw bytes, and neither it nor a broken one creates anything", async () => {
  const upload = (body) =>
    send(`${stack.url}/v1/apis/import`, { body, headers: { authorization: `Bearer ${owner.token}` } });

  const read = await upload(
    Buffer.from("\uFEFFopenapi: 3.1.0\r\npaths:\r\n  /café:\r\n    get: {}\r\n", "utf16le"),
  );

  expect(read.json.endpoints).toEqual([{ method: "GET", path: "/café", usdPrice: null }]);
  expect(await upload('{"openapi": ')).toMatchObject(refusal(400, "invalid_openapi"));
  expect((await get("/v1/apis")).apis).toHaveLength(1);
});
