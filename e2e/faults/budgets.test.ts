import { describe, expect, test } from "vitest";
import { createKey } from "../harness/metered-key";
import { startOrigin } from "../harness/origin";
import { refusal } from "../harness/refusal";
import { startSeller } from "../harness/seller";
import { send, tally } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true });

const newSeller = (script) => startSeller({ chains: [stack.base], ...script });
const atOnce = (count, key, url) =>
  Promise.all(Array.from({ length: count }, (_, i) => key.call(url, {}, stack.spread(stack.url, i))));

test("200 parallel calls over two replicas on a $1 budget spend exactly $1", async () => {
  const [key, api] = await Promise.all([stack.fundedKey({ maxPerPeriodUsd: 1 }, "5"), stack.listApi()]);

  const answers = await atOnce(200, key, `${api.url}/paid`);

  expect(tally(answers)).toEqual({ 200: 100, 402: 100 });
  expect(answers.filter(({ json }) => json?.error === "spending_limit_exceeded")).toHaveLength(100);
  expect([await api.earned(), await stack.base.balanceOf(key.address)]).toEqual([1_000_000n, 4_000_000n]);
  await eventually(async () =>
    expect(await key.usage()).toMatchObject({ spentUsd: 1, periodSpentUsd: 1, heldUsd: 0 }),
  );
});

describe.concurrent("limits", () => {
  test("parallel calls sign no more than the wallet holds", async () => {
    const [key, seller] = await Promise.all([stack.fundedKey({}, "0.03"), newSeller()]);

    const answers = await atOnce(20, key, seller.url);

    expect(tally(answers)).toEqual({ 200: 3, 402: 17 });
    expect(answers.find(({ status }) => status === 402)).toMatchObject(
      refusal(402, "insufficient_balance", /base.sepolia/i),
    );
    expect(seller.payments).toHaveLength(3);
  });

  test.each(["maxPerPeriodUsd", "maxPerTransactionUsd"])(
    "a %s of 0 spends nothing, and null lifts it",
    async (limit) => {
      const [key, seller] = await Promise.all([stack.fundedKey({ [limit]: 0 }), newSeller({ amount: 1n })]);

      expect(await key.call(seller.url)).toMatchObject(refusal(402, "spending_limit_exceeded"));
      expect(seller.payments).toEqual([]);

      await key.owner.call("PATCH", key.path, { [limit]: null });
      expect((await key.call(seller.url, {}, stack.replicaUrl)).status).toBe(200);
    },
  );

  test("the limit per payment is exact to the unit", async () => {
    const key = await stack.fundedKey({ maxPerTransactionUsd: 0.29 });
    const [at, over] = await Promise.all([newSeller({ amount: 290_000n }), newSeller({ amount: 290_001n })]);

    expect((await key.call(at.url)).status).toBe(200);
    expect(await key.call(over.url)).toMatchObject(refusal(402, "spending_limit_exceeded", /0\.29/));
    expect(over.payments).toEqual([]);
  });

  test("one budget covers both chains, and the refusal says when it resets", async () => {
    const key = await stack.fundedKey({ maxPerPeriodUsd: 0.01, periodType: "monthly" });
    await stack.fuji.fund(key.address, "1");
    const [onBase, onFuji] = await Promise.all([newSeller(), newSeller({ chains: [stack.fuji] })]);
    expect((await key.call(onBase.url)).status).toBe(200);

    const { periodResetsAt } = await key.usage();
    expect(periodResetsAt).toMatch(/-01T00:00:00(\.000)?Z$/);
    expect(await key.call(onFuji.url)).toMatchObject(
      refusal(402, "spending_limit_exceeded", periodResetsAt.slice(0, 10)),
    );
  });

  test("a limit set later, or another period type, counts what was already spent", async () => {
    const [key, seller] = await Promise.all([stack.fundedKey(), newSeller()]);
    expect((await key.call(seller.url)).status).toBe(200);

    for (const periodType of ["daily", "weekly", "monthly"]) {
      await key.owner.call("PATCH", key.path, { maxPerPeriodUsd: 0.015, periodType });
      expect(await key.call(seller.url), periodType).toMatchObject(refusal(402, "spending_limit_exceeded"));
    }
    expect(seller.payments).toHaveLength(1);
  });
});

describe.concurrent("a key's standing", () => {
  test("a key revoked on one replica is refused on the other's next request", async () => {
    const [key, origin] = await Promise.all([createKey(stack.url), startOrigin()]);
    expect((await key.call(origin.url, {}, stack.replicaUrl)).status).toBe(200);

    await key.owner.call("DELETE", key.path);

    expect(await key.call(origin.url, {}, stack.replicaUrl)).toMatchObject(refusal(401, "invalid_key"));
    expect((await send(`${stack.replicaUrl}/metered/balance`, { headers: key.headers })).status).toBe(401);
    expect(origin.requests).toHaveLength(1);
  });

  test("a key revoked while the seller makes its offer signs nothing", async () => {
    const [key, seller] = await Promise.all([stack.fundedKey(), newSeller()]);
    const { headers } = await send(seller.url);
    const slow = await startOrigin(async (response) => {
      await key.owner.call("DELETE", key.path);
      response.writeHead(402, { "payment-required": headers["payment-required"] }).end();
    });

    expect(await key.call(slow.url)).toMatchObject(refusal(401, "invalid_key"));
    expect(slow.requests).toHaveLength(1);
  });

  test("a paused key is refused until it is resumed", async () => {
    const [key, origin] = await Promise.all([createKey(stack.url), startOrigin()]);

    await key.owner.call("PATCH", key.path, { paused: true });
    expect(await key.call(origin.url, {}, stack.replicaUrl)).toMatchObject(refusal(403, "key_paused"));
    await key.owner.call("PATCH", key.path, { paused: false });
    expect((await key.call(origin.url, {}, stack.replicaUrl)).status).toBe(200);
    expect(origin.requests).toHaveLength(1);
  });

  test("a key works until it expires", async () => {
    const [key, origin] = await Promise.all([
      createKey(stack.url, { expiresAt: "2099-01-01T00:00:00Z" }),
      startOrigin(),
    ]);
    expect((await key.call(origin.url)).status).toBe(200);

    await key.owner.call("PATCH", key.path, { expiresAt: new Date(Date.now() + 4000).toISOString() });

    await eventually(async () =>
      expect(await key.call(origin.url)).toMatchObject(refusal(401, "invalid_key")),
    );
    expect((await key.owner.call("GET", key.path)).json.status).toBe("expired");
  });
});

describe.concurrent("where a key may go", () => {
  const redirectTo = (location) => startOrigin((response) => response.writeHead(307, { location }).end());

  test("allowed hosts: listed ones only, none for an empty list, all for null", async () => {
    const [listed, other] = await Promise.all([startOrigin(), startOrigin()]);
    const { host } = new URL(listed.url);
    const key = await createKey(stack.url, { allowedHosts: [host] });

    expect((await key.call(listed.url)).status).toBe(200);
    expect(await key.call(other.url)).toMatchObject(refusal(400, "forbidden_target"));
    expect((await key.call(other.url.replace("//", `//${host}@`))).status).toBe(400);
    await key.owner.call("PATCH", key.path, { allowedHosts: [] });
    expect(await key.call(listed.url)).toMatchObject(refusal(400, "forbidden_target"));
    expect(other.requests).toEqual([]);
    await key.owner.call("PATCH", key.path, { allowedHosts: null });
    expect((await key.call(other.url)).status).toBe(200);
  });

  test("a redirect is followed with its body, and the seller behind it is paid", async () => {
    const [key, seller] = await Promise.all([stack.fundedKey(), newSeller()]);
    const front = await redirectTo(`${seller.url}/moved`);

    expect(
      (await key.call(front.url, { body: "question", headers: { authorization: "Basic eDp5" } })).status,
    ).toBe(200);

    expect(seller.requests.at(-1)).toMatchObject({
      method: "POST",
      url: "/moved",
      body: Buffer.from("question"),
    });
    expect(front.requests.map(({ headers }) => headers["payment-signature"])).toEqual([undefined]);
    expect(seller.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
    expect(await stack.base.balanceOf(seller.payTo)).toBe(10_000n);
  });

  test("a redirect does not lead out of the allowed hosts", async () => {
    const other = await startOrigin();
    const front = await redirectTo(other.url);
    const key = await createKey(stack.url, { allowedHosts: [new URL(front.url).host] });

    expect(await key.call(front.url)).toMatchObject(refusal(400, "forbidden_target"));
    expect(other.requests).toEqual([]);
  });

  test("a redirect loop ends", async () => {
    const [key, loop] = await Promise.all([createKey(stack.url), redirectTo("/again")]);
    expect(await key.call(loop.url)).toMatchObject(refusal(502, "upstream_failed", /redirect/i));
  });

  test("the instance's own database and chains are closed, however they are reached", async () => {
    const [key, api] = await Promise.all([createKey(stack.url), stack.listApi()]);
    const { databaseUrl, networks } = stack.instance.config;
    const json = { jsonrpc: "2.0", id: 1, method: "eth_chainId" };

    for (const { port } of [databaseUrl, ...networks.map(({ rpcUrl }) => rpcUrl)].map(
      (url) => new URL(url),
    )) {
      const direct = ["127.0.0.1", "localhost", "127.1", "2130706433", "[::ffff:127.0.0.1]"].map(
        (host) => `http://${host}:${port}`,
      );
      for (const target of [...direct, (await redirectTo(direct[0])).url]) {
        expect(await key.call(target, { json }), target).toMatchObject(refusal(400, "forbidden_target"));
      }
      expect((await api.owner.call("PATCH", api.path, { baseUrl: direct[0] })).status).toBe(400);
    }
  });
});

test("the audit passes", () => stack.expectAuditToPass());
