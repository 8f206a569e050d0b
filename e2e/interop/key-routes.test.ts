import { describe, expect, test } from "vitest";
import { signIn } from "../harness/account";
import { createKey } from "../harness/metered-key";
import { GOODS, startOrigin } from "../harness/origin";
import { newAddress } from "../harness/payer";
import { startSeller } from "../harness/seller";
import { send, tally } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true });

const onlyUsdc = (balance, held) => ({
  balance,
  held,
  tokens: { USDC: { balance, held }, RUSD: { balance: 0, held: 0 } },
});

const withdraw = (key, fields) =>
  key.owner.call("POST", `${key.path}/withdraw`, { network: "base-sepolia", ...fields });

describe.concurrent("a buyer's routes", () => {
  test("a key's secret is shown once", async () => {
    const account = await signIn(stack.url);
    const created = await account.call("POST", "/metered/register", { label: "=1+1", maxPerPeriodUsd: "$5" });
    const { apiKey, ...view } = created.json;

    expect(created.status).toBe(201);
    expect(apiKey).toMatch(/^rpx_.{32,}$/);
    expect(view).toMatchObject({
      label: "=1+1",
      status: "active",
      hint: `rpx_…${apiKey.slice(-4)}`,
      maxPerPeriodUsd: 5,
      maxPerTransactionUsd: null,
      wallets: { evm: { networks: ["base-sepolia", "avalanche-fuji"] } },
    });
    expect((await account.call("GET", "/metered/keys")).json).toEqual({ keys: [view], nextCursor: null });
    expect((await account.call("GET", `/metered/keys/${view.id}`)).json).toEqual(view);
  });

  test("a PATCH takes the id or the key, keeps what it does not name, and clears with null", async () => {
    const key = await createKey(stack.url, {
      maxPerTransactionUsd: 0.5,
      maxPerPeriodUsd: 2,
      periodType: "weekly",
    });

    const byKey = await key.owner.call("PATCH", `/metered/keys/${key.apiKey}`, { label: "Agent" });
    expect(byKey.json).toMatchObject({
      id: key.id,
      label: "Agent",
      maxPerTransactionUsd: 0.5,
      periodType: "weekly",
    });
    const byId = await key.owner.call("PATCH", key.path, { maxPerTransactionUsd: null });
    expect(byId.json).toMatchObject({ label: "Agent", maxPerTransactionUsd: null, maxPerPeriodUsd: 2 });
  });

  test("of 20 keys made at once on two replicas 5 exist, and revoking one frees its place", async () => {
    const account = await signIn(stack.url);
    const headers = { authorization: `Bearer ${account.token}` };
    const register = (_, i) => send(stack.spread(`${stack.url}/metered/register`, i), { headers, json: {} });

    const answers = await Promise.all(Array.from({ length: 20 }, register));

    expect(tally(answers)).toEqual({ 201: 5, 409: 15 });
    expect(answers.find(({ status }) => status === 409).json.error).toBe("too_many_keys");
    await account.call("DELETE", `/metered/keys/${answers.find(({ status }) => status === 201).json.id}`);
    expect(tally(await Promise.all(Array.from({ length: 4 }, register)))).toEqual({ 201: 1, 409: 3 });

    const first = (await account.call("GET", "/metered/keys?limit=4")).json;
    const second = (
      await account.call("GET", `/metered/keys?limit=4&cursor=${encodeURIComponent(first.nextCursor)}`)
    ).json;
    expect([first.keys.length, second.keys.length, second.nextCursor]).toEqual([4, 2, null]);
    expect(new Set([...first.keys, ...second.keys].map(({ id }) => id)).size).toBe(6);
  });

  test("another account's key is a 404 on every route, and a key manages nothing", async () => {
    const [key, stranger] = await Promise.all([stack.fundedKey(), signIn(stack.url)]);
    const theft = { network: "base-sepolia", to: stranger.address };
    const routes = [
      ["GET", ""],
      ["GET", "/balance"],
      ["GET", "/usage"],
      ["PATCH", "", { paused: true }],
      ["POST", "/withdraw", theft],
      ["DELETE", ""],
    ];

    for (const [method, path, json] of routes) {
      for (const name of [key.id, key.apiKey]) {
        expect(
          (await stranger.call(method, `/metered/keys/${name}${path}`, json)).status,
          `${method} ${path}`,
        ).toBe(404);
      }
      const headers = { ...key.headers, authorization: `Bearer ${key.apiKey}` };
      expect(
        (await send(stack.url + key.path + path, { method, json, headers })).status,
        `${method} ${path}`,
      ).toBe(401);
    }
    expect((await key.owner.call("GET", key.path)).json.status).toBe("active");
    expect(await stack.base.balanceOf(key.address)).toBe(1_000_000n);
  });

  test("the balance is each chain's, and their exact sum", async () => {
    const key = await stack.fundedKey({}, "0.1");
    await stack.fuji.fund(key.address, "0.2");

    const expected = {
      totalBalance: 0.3,
      balances: { "base-sepolia": onlyUsdc(0.1, 0), "avalanche-fuji": onlyUsdc(0.2, 0) },
    };
    expect(await key.balance()).toEqual(expected);
    expect((await key.owner.call("GET", `${key.path}/balance`)).json).toEqual(expected);
  });

  test("a hosted API is called by its id, with no markup", async () => {
    const [key, api] = await Promise.all([stack.fundedKey(), stack.listApi()]);

    const answer = await send(`${stack.url}/metered/${api.apiId}/paid?q=a%20b`, {
      headers: key.headers,
      body: "question",
    });

    expect(answer).toMatchObject({ status: 200, text: GOODS });
    expect(api.origin.requests).toMatchObject([
      { method: "POST", url: "/paid?q=a%20b", body: Buffer.from("question") },
    ]);
    expect([await api.earned(), await stack.base.balanceOf(key.address)]).toEqual([10_000n, 990_000n]);
    await eventually(async () =>
      expect(await key.usage()).toMatchObject({ spentUsd: 0.01, periodSpentUsd: 0.01, heldUsd: 0 }),
    );
  });

  test("a free target passes through, and its own errors are not marked as Meterlock's", async () => {
    const key = await createKey(stack.url);
    const origin = await startOrigin((response) =>
      response.writeHead(401, { "x-meterlock-error": "invalid_key" }).end("theirs"),
    );

    const theirs = await key.call(`${origin.url}/free?token=1`);
    expect(theirs).toMatchObject({ status: 401, text: "theirs" });
    expect(theirs.headers["x-meterlock-error"]).toBeUndefined();
    await eventually(async () =>
      expect((await key.usage()).logs).toMatchObject([
        { url: `${origin.url}/free`, status: 401, error: null, payment: null },
      ]),
    );

    const ours = await key.call(origin.url, { headers: { "x-api-key": "rpx_unknown" } });
    expect(ours).toMatchObject({
      status: 401,
      json: { error: "invalid_key" },
      headers: { "x-meterlock-error": "invalid_key" },
    });
  });

  test("a revoked key's funds can be withdrawn, without gas", async () => {
    const [key, to] = [await stack.fundedKey(), newAddress()];
    await stack.base.rpc("anvil_setBalance", key.address, "0x0");
    expect((await key.owner.call("DELETE", key.path)).json.status).toBe("revoked");

    const part = await withdraw(key, { to, amountUsd: "0.29" });
    expect(part).toMatchObject({ status: 200, json: { to, amountUsd: 0.29 } });
    expect((await stack.base.client.getTransactionReceipt({ hash: part.json.transaction })).status).toBe(
      "success",
    );
    expect(await stack.base.balanceOf(to)).toBe(290_000n);

    expect((await withdraw(key, { to, amountUsd: 0.72 })).json.error).toBe("insufficient_balance");
    expect((await withdraw(key, { to })).json.amountUsd).toBe(0.71);
    expect([await stack.base.balanceOf(to), await stack.base.balanceOf(key.address)]).toEqual([
      1_000_000n,
      0n,
    ]);
  });

  test("withdrawing everything leaves what is held, for the seller to collect", async () => {
    const [key, to] = [await stack.fundedKey(), newAddress()];
    const seller = await startSeller({
      chains: [stack.base],
      amount: 250_000n,
      paid: (response) => response.end(GOODS),
    });
    await key.call(seller.url);
    expect((await key.balance()).balances["base-sepolia"]).toEqual(onlyUsdc(1, 0.25));

    expect((await withdraw(key, { to })).json.amountUsd).toBe(0.75);
    await stack.base.submit(seller.payments[0]);
    expect([await stack.base.balanceOf(to), await stack.base.balanceOf(seller.payTo)]).toEqual([
      750_000n,
      250_000n,
    ]);
  });

  test("withdrawals at once take no more than the wallet has, and do not count as spending", async () => {
    const [key, to] = [await stack.fundedKey({ maxPerPeriodUsd: 0 }), newAddress()];

    const answers = await Promise.all(Array.from({ length: 6 }, () => withdraw(key, { to, amountUsd: 0.6 })));

    expect(answers.map(({ json }) => json.error ?? "ok").toSorted()).toEqual([
      ...Array(5).fill("insufficient_balance"),
      "ok",
    ]);
    expect(await stack.base.balanceOf(to)).toBe(600_000n);
    expect((await key.usage()).spentUsd).toBe(0);
  });
});
