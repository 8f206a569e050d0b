import { describe, expect, test } from "vitest";
import { signIn } from "../harness/account";
import { apiFields } from "../harness/listing";
import { startOrigin } from "../harness/origin";
import { decodeHeader, newAddress, signPayment } from "../harness/payer";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true });

const offerAt = async (url) => decodeHeader((await send(url)).headers["payment-required"]).accepts[0];

async function buy(api, payer, path = "/paid") {
  return send(api.url + path, await signPayment(payer, api.terms).then(({ headers }) => ({ headers })));
}

describe.concurrent("a seller's routes", () => {
  test("a new API comes back in canonical form, without its secrets", async () => {
    const [account, origin, wallet] = [await signIn(stack.url), await startOrigin(), newAddress()];
    const name = `<b>Météo</b> '); DROP TABLE apis; --`;
    const endpoints = [{ method: "GET", path: "/weather/:city", usdPrice: "$0.01", description: "Today" }];
    const fields = {
      name,
      endpoints,
      merchantWallet: wallet.toLowerCase(),
      network: "Base-Sepolia",
      headers: { "x-token": "hush-hush" },
    };

    const created = await account.call("POST", "/v1/apis", apiFields(origin.url, fields));

    expect(created.status).toBe(201);
    expect(created.json).toMatchObject({
      name,
      url: `${stack.instance.config.origin}/relay/${created.json.apiId}`,
      merchantWallet: wallet,
      network: "eip155:84532",
      endpoints: [{ ...endpoints[0], usdPrice: 0.01 }],
      headerNames: ["x-token"],
      settle: "after",
      timeoutSeconds: 60,
    });
    expect(created.text).not.toContain("hush-hush");
    expect((await account.call("GET", `/v1/apis/${created.json.apiId}`)).json).toEqual(created.json);
    expect((await account.call("GET", "/v1/apis")).json).toEqual({ apis: [created.json], nextCursor: null });
  });

  test("one 402 carries v2 in its header and v1 in its body", async () => {
    const api = await stack.listApi();
    const answer = await send(`${api.url}/paid`, { headers: { host: "localhost:1" } });

    const shared = {
      scheme: "exact",
      payTo: api.payTo,
      asset: stack.base.usdc,
      extra: { name: "USDC", version: "2" },
    };
    expect(answer.status).toBe(402);
    expect(decodeHeader(answer.headers["payment-required"])).toMatchObject({
      x402Version: 2,
      resource: { url: `${api.url}/paid` },
      accepts: [{ ...shared, network: "eip155:84532", amount: "10000" }],
    });
    expect(answer.json).toMatchObject({
      x402Version: 1,
      accepts: [
        { ...shared, network: "base-sepolia", maxAmountRequired: "10000", resource: `${api.url}/paid` },
      ],
    });
    expect(api.origin.requests).toEqual([]);
  });

  test("changes apply to the next request, on another replica too", async () => {
    const api = await stack.listApi();
    const url = stack.spread(`${api.url}/paid`, 1);
    expect((await offerAt(url)).amount).toBe("10000");

    const endpoints = [{ method: "GET", path: "/paid", usdPrice: 0.25 }];
    expect((await api.owner.call("PUT", `${api.path}/pricing`, { endpoints })).json).toMatchObject({
      endpoints,
    });
    expect((await api.owner.call("GET", `${api.path}/pricing`)).json).toMatchObject({ endpoints });
    expect((await offerAt(url)).amount).toBe("250000");

    const merchantWallet = newAddress();
    await api.owner.call("PATCH", api.path, { merchantWallet, network: "avalanche-fuji" });
    expect(await offerAt(url)).toMatchObject({
      payTo: merchantWallet,
      asset: stack.fuji.usdc,
      amount: "250000",
    });

    expect((await api.owner.call("DELETE", api.path)).json).toEqual({ deleted: true });
    expect((await send(url)).status).toBe(404);
    expect((await api.owner.call("GET", api.path)).status).toBe(404);
  });

  test("a PATCH keeps what it does not name; secret headers are replaced whole or cleared", async () => {
    const endpoints = [{ method: "GET", path: "/free", usdPrice: 0 }];
    const api = await stack.listApi(undefined, {
      endpoints,
      headers: { "x-a": "1" },
      settle: "before",
      timeoutSeconds: 7,
    });
    async function headersAfter(changes) {
      const patched = await api.owner.call("PATCH", api.path, changes);
      expect(patched.json).toMatchObject({ settle: "before", timeoutSeconds: 7 });
      await send(`${api.url}/free`);
      const { headers } = api.origin.requests.at(-1);
      return [headers["x-a"], headers["x-b"]];
    }

    expect(await headersAfter({ name: "Renamed" })).toEqual(["1", undefined]);
    expect(await headersAfter({ headers: { "x-b": "2" } })).toEqual([undefined, "2"]);
    expect(await headersAfter({ headers: null })).toEqual([undefined, undefined]);
  });

  test("another account's API is a 404 on every route", async () => {
    const [api, stranger] = await Promise.all([stack.listApi(), signIn(stack.url)]);
    const endpoints = [{ method: "GET", path: "/paid", usdPrice: 0 }];
    const reads = ["", "/pricing", "/stats", "/payments", "/payments?format=csv", "/logs"].map((path) => [
      "GET",
      path,
    ]);

    for (const [method, path, json] of [
      ...reads,
      ["PATCH", "", { name: "Mine" }],
      ["PUT", "/pricing", { endpoints }],
      ["DELETE", ""],
    ]) {
      expect((await stranger.call(method, api.path + path, json)).status, `${method} ${path}`).toBe(404);
    }
    expect((await stranger.call("GET", "/v1/apis")).json.apis).toEqual([]);
    expect((await offerAt(`${api.url}/paid`)).amount).toBe("10000");
  });

  test("stats, payments and logs tell what happened", async () => {
    const script = (response, { url }) => response.writeHead(url.endsWith("fail") ? 500 : 200).end();
    const [api, payer] = await Promise.all([stack.listApi(script), stack.base.newPayer()]);
    const { transaction } = decodeHeader((await buy(api, payer)).headers["payment-response"]);
    await buy(api, payer, "/paid?fail");

    const read = async (path) => (await api.owner.call("GET", api.path + path)).json;
    await eventually(async () =>
      expect(await read("/stats")).toEqual({
        earnedUsd: 0.01,
        payments: 1,
        buyers: 1,
        calls: 2,
        failures: 1,
      }),
    );
    const settled = {
      status: "settled",
      payer: payer.address,
      amount: "10000",
      amountUsd: 0.01,
      network: "eip155:84532",
      transaction,
    };
    expect((await read("/payments")).payments).toMatchObject([
      { status: "released", transaction: null },
      settled,
    ]);
    expect((await read("/payments?status=settled")).payments).toMatchObject([settled]);
    expect((await read("/logs")).logs).toMatchObject([
      { status: 500 },
      { status: 200, method: "GET", path: "/paid", payer: payer.address },
    ]);
  });

  test("payments made in the same instant page without a gap or a repeat", async () => {
    const [api, payer] = await Promise.all([stack.listApi(), stack.base.newPayer()]);
    await Promise.all(Array.from({ length: 7 }, () => buy(api, payer)));

    const pages = [];
    for (let cursor = ""; cursor !== null;) {
      const { json } = await api.owner.call(
        "GET",
        `${api.path}/payments?limit=3${cursor && `&cursor=${encodeURIComponent(cursor)}`}`,
      );
      pages.push(json.payments.map(({ id }) => id));
      cursor = json.nextCursor;
    }
    expect(pages.map((page) => page.length)).toEqual([3, 3, 1]);
    expect(pages.flat()).toEqual((await api.payments()).map(({ id }) => id));
  });

  test("the CSV export has no cell that a spreadsheet would run", async () => {
    const fields = {
      name: "=1+1",
      endpoints: [{ method: "GET", path: "/a,=1+1", usdPrice: 0.01, description: "=1+1" }],
    };
    const [api, payer] = await Promise.all([stack.listApi(undefined, fields), stack.base.newPayer()]);
    expect((await buy(api, payer, "/a,=1+1")).status).toBe(200);

    const csv = await api.owner.call("GET", `${api.path}/payments?format=csv`);

    expect(csv.headers["content-type"]).toContain("text/csv");
    const lines = csv.text.trim().split(/\r?\n/);
    const [head, row] = lines.map((line) =>
      [...line.matchAll(/(?:^|,)("(?:[^"]|"")*"|[^,]*)/g)].map((match) => match[1]),
    );
    expect(lines).toHaveLength(2);
    expect(row).toHaveLength(head.length);
    expect(row.filter((cell) => cell.includes("=1+1"))).not.toEqual([]);
    expect(row.filter((cell) => /^"?[=+\-@]/.test(cell))).toEqual([]);
    expect(csv.text).toContain(payer.address);
  });

  test("discovery shows listed APIs only", async () => {
    const endpoints = [{ method: "GET", path: "/paid", usdPrice: 0.01 }];
    const [shown, hidden] = await Promise.all(
      [true, false].map((listed) => stack.listApi(undefined, { endpoints, listed })),
    );

    const answer = await send(`${stack.url}/facilitator/discovery/resources`);

    expect(answer.json.items.find(({ resource }) => resource === `${shown.url}/paid`)).toMatchObject({
      type: "http",
      accepts: [{ scheme: "exact", payTo: shown.payTo }],
    });
    expect(answer.text).not.toContain(hidden.apiId);
    expect(answer.text).not.toContain(shown.origin.url);
  });
});
