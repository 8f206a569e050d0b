import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { expect, test } from "vitest";
import { GOODS, gate, startOrigin } from "../harness/origin";
import { decodeHeader, encodeHeader, newAddress, signPayment } from "../harness/payer";
import { startSeller } from "../harness/seller";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_SETTLE_WAIT: "8" } });

const redirectTo = (location) => async (response, sale) => {
  await sale.settle();
  response.writeHead(302, { location }).end();
};

async function whileDatabaseIsDown(work) {
  const admin = new pg.Client({
    connectionString: new URL("/postgres", stack.instance.config.databaseUrl).href,
  });
  await admin.connect();
  await admin.query("alter database meterlock allow_connections false");
  await admin.query("select pg_terminate_backend(pid) from pg_stat_activity where datname = 'meterlock'");
  await work();
  await admin.query("alter database meterlock allow_connections true");
  await admin.end();
}

test("a redirect after payment is followed by the proxy, so the caller's key does not travel with it", async () => {
  const [key, download] = await Promise.all([stack.fundedKey(), startOrigin()]);
  const seller = await startSeller({ chains: [stack.base], paid: redirectTo(download.url) });
  expect(await key.call(seller.url)).toMatchObject({ status: 200, text: GOODS });
  expect(download.requests[0].headers).not.toHaveProperty("payment-signature");
  expect(download.requests[0].headers).not.toHaveProperty("x-api-key");
});

test("a redirect that the proxy may not follow is shown in a header that no client follows", async () => {
  const download = await startOrigin();
  const seller = await startSeller({ chains: [stack.base], paid: redirectTo(`${download.url}/file`) });
  const key = await stack.fundedKey({ allowedHosts: [new URL(seller.url).host] });
  const { status, headers } = await key.call(seller.url);
  expect([status, headers.location, headers["x-meterlock-location"]]).toEqual([
    302,
    undefined,
    `${download.url}/file`,
  ]);
  expect(download.requests).toEqual([]);
});

test("a caller that times out after paying gets the answer when it retries under its Idempotency-Key", async () => {
  const [settled, hungUp] = [gate(), gate()];
  const seller = await startSeller({
    chains: [stack.base],
    paid: async (response, sale) => {
      if (seller.payments.length > 1) return sale.askAgain();
      await sale.settle();
      settled.open();
      await hungUp.opened;
      response.end(GOODS);
    },
  });
  const key = await stack.fundedKey();
  const headers = { "idempotency-key": "order-1" };
  const caller = new AbortController();
  const first = key.call(seller.url, { headers, signal: caller.signal }).catch(() => "hung up");
  await settled.opened;
  caller.abort();
  expect(await first).toBe("hung up");
  await stack.base.passBlocks();
  hungUp.open();
  await eventually(async () =>
    expect(await key.call(seller.url, { headers })).toMatchObject({ status: 200, text: GOODS }),
  );
  expect(await stack.base.balanceOf(seller.payTo)).toBe(10_000n);
});

test('with settle: "before", an origin that refuses connections costs nothing', async () => {
  const [api, key] = await Promise.all([stack.listApi(undefined, { settle: "before" }), stack.fundedKey()]);
  await api.origin.close();
  expect((await key.call(`${api.url}/paid`)).status).toBe(502);
  await stack.base.passBlocks();
  expect(await api.earned()).toBe(0n);
});

test("a secret header cannot hide a loop, or be sent to a new host unseen", async () => {
  const api = await stack.listApi(undefined, { headers: { "x-origin-secret": "a long random value" } });
  expect((await api.owner.call("PATCH", api.path, { headers: { Via: "x" } })).status).toBe(400);
  const baseUrl = (await startOrigin()).url;
  expect(await api.owner.call("PATCH", api.path, { baseUrl })).toMatchObject({
    status: 400,
    json: { message: expect.stringContaining("headers") },
  });
  expect((await api.owner.call("PATCH", api.path, { baseUrl, headers: null })).status).toBe(200);
});

test("a payment that is owed an answer keeps its price and recipient when the seller changes them", async () => {
  const [api, payer] = await Promise.all([stack.listApi(), stack.base.newPayer()]);
  const { headers } = await signPayment(payer, api.terms);
  expect((await stack.base.whilePaused(() => send(`${api.url}/paid`, { headers }))).status).toBe(503);
  const endpoints = [{ method: "ANY", path: "/paid", usdPrice: "0.02" }];
  await api.owner.call("PATCH", api.path, { endpoints, merchantWallet: newAddress() });

  // A wallet that accepts any signature must not get the old terms by borrowing this payment's nonce and signature.
  const impostor = newAddress();
  await stack.base.rpc("anvil_setCode", impostor, "0x631626ba7e60e01b5f5260205ff3");
  await stack.base.fund(impostor, "1");
  const borrowed = decodeHeader(headers["payment-signature"]);
  borrowed.payload.authorization.from = impostor;
  expect(
    (await send(`${api.url}/paid`, { headers: { "payment-signature": encodeHeader(borrowed) } })).status,
  ).toBe(402);

  expect(await send(`${api.url}/paid`, { headers })).toMatchObject({ status: 200, text: GOODS });
  expect((await send(`${api.url}/paid`, { headers })).status).toBe(402);
  expect(await api.earned()).toBe(10_000n);
});

test("a database outage during settlement still ends in one charge and one answer", async () => {
  const [api, key] = await Promise.all([stack.listApi(), stack.fundedKey()]);
  let answer;
  await stack.base.whilePaused(async () => {
    answer = key.call(`${api.url}/paid`);
    await eventually(async () => expect(await api.payments()).toMatchObject([{ status: "settling" }]));
    await whileDatabaseIsDown(() => sleep(3000));
  });
  expect(await answer).toMatchObject({ status: 200, text: GOODS });
  expect(await api.earned()).toBe(10_000n);
  await stack.expectAuditToPass();
});
