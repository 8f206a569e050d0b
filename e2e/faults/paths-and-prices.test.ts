import { beforeAll, describe, expect, test } from "vitest";
import { createKey } from "../harness/metered-key";
import { GOODS } from "../harness/origin";
import { decodeHeader, signPayment } from "../harness/payer";
import { send } from "../harness/send";
import { useStack } from "../harness/stack";

const stack = useStack();

/** The base units asked for, or else the status. */
async function costOf(url, call) {
  const answer = await send(url, call);
  return answer.status === 402
    ? decodeHeader(answer.headers["payment-required"]).accepts[0].amount
    : answer.status;
}

describe("a paid path beside a free catch-all", () => {
  let api;
  beforeAll(async () => {
    const endpoints = [
      { method: "ANY", path: "/*", usdPrice: 0 },
      { method: "GET", path: "/reports/premium", usdPrice: 0.05 },
      { method: "GET", path: "/reports/:id", usdPrice: 0.02 },
      { method: "GET", path: "/reports/*", usdPrice: 0.01 },
    ];
    api = await stack.listApi(undefined, { endpoints });
  });

  test.each([
    ["/reports/premium", "50000"],
    ["/reports/premium?free=/about", "50000"],
    ["/reports/7", "20000"],
    ["/reports/7/pages/2", "10000"],
    ["/about", 200],
  ])("the most specific route prices %s", async (path, cost) => {
    expect(await costOf(api.url + path)).toBe(cost);
  });

  test.each([
    "//reports/premium",
    "/reports//premium",
    "/./reports/premium",
    "/about/../reports/premium",
    "/about/%2e%2e/reports/premium",
    "/about/.%2E/reports/premium",
    "/about/..;/reports/premium",
    "/reports%2Fpremium",
    "/reports%5cpremium",
    "/reports\\premium",
    "/REPORTS/Premium",
    "/reports/premium/",
    "/%72eports/pr%65mium",
    "/reports/premium;v=1",
    "/reports;v=1/premium",
    "/reports/premium%00",
    "/reports/premium#part",
    "/reports/premium%",
  ])("%s is priced the same, or refused", async (path) => {
    const runs = api.origin.requests.length;
    expect(["50000", 400, 404]).toContain(await costOf(api.url + path));
    expect(api.origin.requests).toHaveLength(runs);
  });

  test("HEAD, which most origins answer by running GET, is not a way around the price", async () => {
    expect(["50000", 405]).toContain(await costOf(`${api.url}/reports/premium`, { method: "HEAD" }));
  });

  test("headers that make an origin take another method or path do not reach it", async () => {
    const headers = {
      "x-http-method-override": "GET",
      "x-original-url": "/reports/premium",
      "x-rewrite-url": "/reports/premium",
    };
    await send(`${api.url}/about`, { method: "POST", headers });
    expect(Object.keys(api.origin.requests.at(-1).headers).filter((name) => name in headers)).toEqual([]);
  });
});

test("an unlisted path or method never reaches the origin", async () => {
  const api = await stack.listApi(undefined, { endpoints: [{ method: "GET", path: "/free", usdPrice: 0 }] });

  expect(await costOf(`${api.url}/other`)).toBe(404);
  expect(await costOf(`${api.url}/free/more`)).toBe(404);
  expect(await send(`${api.url}/free`, { method: "DELETE" })).toMatchObject({
    status: 405,
    headers: { allow: expect.stringContaining("GET") },
  });
  expect(api.origin.requests).toEqual([]);
});

test("a base URL's own path is kept, and cannot be climbed out of", async () => {
  const api = await stack.listApi(undefined, { endpoints: [{ method: "GET", path: "/*", usdPrice: 0 }] });
  await api.owner.call("PATCH", api.path, { baseUrl: `${api.origin.url}/public/` });

  expect(await costOf(`${api.url}/../private`)).toBeGreaterThanOrEqual(400);
  expect((await send(`${api.url}/caf%C3%A9?a=1&a=%2F+b`)).text).toBe(GOODS);
  expect(api.origin.requests.map(({ url }) => url)).toEqual(["/public/caf%C3%A9?a=1&a=%2F+b"]);
});

describe("amounts", () => {
  let api, key;
  beforeAll(async () => {
    [api, key] = await Promise.all([stack.listApi(), createKey(stack.url)]);
  });
  const setPrice = (usdPrice) =>
    api.owner.call("PUT", `${api.path}/pricing`, { endpoints: [{ method: "GET", path: "/paid", usdPrice }] });
  const setLimit = (maxPerPeriodUsd) => key.owner.call("PATCH", key.path, { maxPerPeriodUsd });

  test.each([
    [0.29, "290000", 0.29],
    ["0.29", "290000", 0.29],
    [1.005, "1005000", 1.005],
    ["1e-3", "1000", 0.001],
    [0.000001, "1", 0.000001],
    ["1,5", "1500000", 1.5],
    [" 1.5 ", "1500000", 1.5],
    [".5", "500000", 0.5],
    ["$1.50", "1500000", 1.5],
  ])("%j is %s units", async (typed, units, usd) => {
    expect((await setPrice(typed)).json.endpoints[0].usdPrice).toBe(usd);
    expect(await costOf(`${api.url}/paid`)).toBe(units);
    expect((await setLimit(typed)).json.maxPerPeriodUsd).toBe(usd);
  });

  test.each([
    ["1,000", /ambiguous/],
    [-0.01, /negative/],
    ["", /not an amount/],
    ["NaN", /not an amount/],
    ["0x10", /not an amount/],
    ["1e400", /too large/],
  ])("%j is refused as a price and as a limit", async (typed, cause) => {
    for (const answer of [await setPrice(typed), await setLimit(typed)]) {
      expect(answer).toMatchObject({ status: 400, json: { message: expect.stringMatching(cause) } });
    }
  });

  test.each([1e-7, "0.0000015", 0.1 + 0.2])(
    "a price of %j is finer than the token: refused, never rounded",
    async (typed) => {
      await setPrice("0.01");
      const issues = [{ path: "endpoints.0.usdPrice", message: expect.stringContaining("finer") }];
      expect(await setPrice(typed)).toMatchObject({
        status: 400,
        json: { error: "invalid_request", issues },
      });
      expect(await costOf(`${api.url}/paid`)).toBe("10000");
    },
  );

  test("a price of 0.29 moves 290000 units", async () => {
    await setPrice(0.29);
    const { headers } = await signPayment(await stack.base.newPayer(), { ...api.terms, amount: 290_000n });

    expect((await send(`${api.url}/paid`, { headers })).status).toBe(200);
    expect(await api.earned()).toBe(290_000n);
  });
});

test("the audit passes", () => stack.expectAuditToPass());
