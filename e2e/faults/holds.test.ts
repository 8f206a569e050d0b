import { describe, expect, test } from "vitest";
import { createKey } from "../harness/metered-key";
import { GOODS, gate, startOrigin } from "../harness/origin";
import { encodeHeader, newAddress, nowSeconds } from "../harness/payer";
import { startSeller } from "../harness/seller";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true });

const newSeller = (script) => startSeller({ chains: [stack.base], ...script });
const fail = (response) => response.writeHead(500).end("sorry");
const expectUsage = (key, usage) => eventually(async () => expect(await key.usage()).toMatchObject(usage));

describe.concurrent("a signed authorization is money gone", () => {
  test("after a seller's 500 it stays held until the chain shows it expired", async () => {
    const key = await stack.fundedKey({ maxPerPeriodUsd: 0.01 });
    const [seller, honest] = await Promise.all([
      newSeller({ paid: fail, maxTimeoutSeconds: 12 }),
      newSeller(),
    ]);

    expect(await key.call(seller.url)).toMatchObject({ status: 500, text: "sorry" });
    expect(await key.usage()).toMatchObject({ spentUsd: 0, heldUsd: 0.01 });
    expect((await key.call(honest.url)).json.error).toBe("spending_limit_exceeded");

    await expectUsage(key, { spentUsd: 0, heldUsd: 0 });
    const { timestamp } = await stack.base.client.getBlock();
    expect(timestamp).toBeGreaterThanOrEqual(BigInt(seller.payments[0].authorization.validBefore));
    expect((await key.usage()).logs.at(-1).payment).toBe("released");
    expect((await key.call(honest.url)).status).toBe(200);
  });

  test.each([
    ["answers 500", fail, 500],
    ["cuts the connection", (response) => response.destroy(), 502],
    [
      "says that the payment failed",
      (response) => response.writeHead(402, { "payment-response": encodeHeader({ success: false }) }).end(),
      402,
    ],
    [
      "claims a settlement that never was",
      (response) =>
        response
          .writeHead(200, {
            "payment-response": encodeHeader({ success: true, transaction: `0x${"1".repeat(64)}` }),
          })
          .end(),
      200,
    ],
  ])("a seller that %s and settles later is recorded as paid only then", async (_, paid, status) => {
    const [key, seller] = await Promise.all([stack.fundedKey(), newSeller({ paid })]);

    expect((await key.call(seller.url)).status).toBe(status);
    await stack.base.passBlocks();
    expect(await key.usage()).toMatchObject({ spentUsd: 0, heldUsd: 0.01 });

    const { transactionHash } = await stack.base.submit(seller.payments[0]);
    await expectUsage(key, {
      spentUsd: 0.01,
      heldUsd: 0,
      logs: [{ payment: "spent", transaction: transactionHash }],
    });
  });

  test.each([1, 2])("a v%i seller that keeps asking gets one signature", async (version) => {
    const [key, seller] = await Promise.all([
      stack.fundedKey(),
      newSeller({ version, paid: (_, sale) => sale.askAgain() }),
    ]);

    expect(await key.call(seller.url)).toMatchObject({ status: 402, json: { error: "payment_failed" } });
    expect(seller.payments).toHaveLength(1);
    expect((await key.usage()).heldUsd).toBe(0.01);
  });

  test("a seller that takes the payment and redirects to another seller gets no second one", async () => {
    const [key, second] = await Promise.all([stack.fundedKey(), newSeller()]);
    const first = await newSeller({
      paid: (response) => response.writeHead(307, { location: second.url }).end(),
    });

    await key.call(first.url);

    expect([first.payments.length, second.payments.length]).toEqual([1, 0]);
  });

  test("an authorization lives 5 minutes at most, whatever the seller asks", async () => {
    const [key, seller] = await Promise.all([
      stack.fundedKey(),
      newSeller({ maxTimeoutSeconds: 31_536_000 }),
    ]);

    expect((await key.call(seller.url)).status).toBe(200);
    expect(Number(seller.payments[0].authorization.validBefore)).toBeLessThanOrEqual(nowSeconds() + 300);
  });
});

describe.concurrent("choosing an offer", () => {
  test.each([1, 2])("in v%i, the network where the wallet has funds is paid", async (version) => {
    const [key, seller] = await Promise.all([
      stack.fundedKey({}, "0.009"),
      newSeller({ version, chains: [stack.base, stack.fuji] }),
    ]);
    await stack.fuji.fund(key.address, "1");

    expect(await key.call(seller.url)).toMatchObject({ status: 200, text: GOODS });
    expect([await stack.base.balanceOf(seller.payTo), await stack.fuji.balanceOf(seller.payTo)]).toEqual([
      0n,
      10_000n,
    ]);
  });

  test("funds that are held on one network send the next call to the other", async () => {
    const key = await stack.fundedKey({}, "0.01");
    const [keeper, seller] = await Promise.all([
      newSeller({ paid: fail }),
      newSeller({ chains: [stack.base, stack.fuji] }),
    ]);
    await Promise.all([stack.fuji.fund(key.address, "1"), key.call(keeper.url)]);

    expect((await key.call(seller.url)).status).toBe(200);
    expect(await stack.fuji.balanceOf(seller.payTo)).toBe(10_000n);
  });

  test.each([
    ["a token that the seller merely calls USDC", () => ({ asset: newAddress() })],
    ["the other chain's USDC address", () => ({ asset: stack.fuji.usdc })],
    ["a network that is not configured", () => ({ network: "eip155:8453" })],
    ["an unknown scheme", () => ({ scheme: "subscription" })],
    ["a negative amount", () => ({ amount: "-10000" })],
    ["a fractional amount", () => ({ amount: "0.01" })],
    ["an amount past uint256", () => ({ amount: "9".repeat(90) })],
    ["a recipient that is no address", () => ({ payTo: "me" })],
  ])("an offer with %s is not paid", async (_, offer) => {
    const [key, seller] = await Promise.all([stack.fundedKey(), newSeller({ offer: offer() })]);

    expect(await key.call(seller.url)).toMatchObject({
      status: 502,
      json: { error: "invalid_payment_requirements" },
    });
    expect(seller.payments).toEqual([]);
    expect((await key.usage()).heldUsd).toBe(0);
  });

  test("decimals that a seller states do not shrink the price", async () => {
    const offer = { extra: { name: "USDC", version: "2", decimals: 18 } };
    const [key, seller] = await Promise.all([
      stack.fundedKey({ maxPerTransactionUsd: 0.01 }),
      newSeller({ amount: 900_000n, offer }),
    ]);
    expect((await key.call(seller.url)).json.error).toBe("spending_limit_exceeded");
  });

  test.each([
    ["holds no offer", (response) => response.writeHead(402).end("<h1>Pay up</h1>")],
    [
      "goes on past a megabyte without an end",
      (response) => response.writeHead(402).write(Buffer.alloc(4 << 20, " ")),
    ],
  ])("a 402 that %s is a 502", async (_, script) => {
    const [key, origin] = await Promise.all([createKey(stack.url), startOrigin(script)]);
    expect(await key.call(origin.url)).toMatchObject({
      status: 502,
      json: { error: "invalid_payment_requirements" },
    });
  });
});

describe.concurrent("Idempotency-Key", () => {
  const order = { headers: { "idempotency-key": "order-1" }, body: "question" };

  test("a finished call is replayed by any replica, and paid once", async () => {
    const [key, seller] = await Promise.all([stack.fundedKey(), newSeller()]);
    const first = await key.call(seller.url, order);

    const second = await key.call(seller.url, order, stack.replicaUrl);

    expect(first.headers["idempotent-replayed"]).toBeUndefined();
    expect(second).toMatchObject({
      status: 200,
      text: GOODS,
      headers: { "idempotent-replayed": "true", "x-content-type-options": "nosniff" },
    });
    expect(seller.payments).toHaveLength(1);
  });

  test("calls under way are a 409", async () => {
    const busy = gate();
    const [key, seller] = await Promise.all([
      stack.fundedKey(),
      newSeller({ paid: (response) => busy.opened.then(() => response.end()) }),
    ]);
    const refused = [];
    const calls = Array.from({ length: 10 }, (_, i) =>
      key.call(seller.url, order, stack.spread(stack.url, i)).then((answer) => refused.push(answer)),
    );

    await eventually(() => expect(refused).toHaveLength(9));
    expect(refused).toMatchObject(Array(9).fill({ status: 409, json: { error: "request_in_progress" } }));
    busy.open();
    await Promise.all(calls);
    expect(seller.payments).toHaveLength(1);
  });

  test("another request under the same key is a 422, and another API key has keys of its own", async () => {
    const [key, other, seller] = await Promise.all([stack.fundedKey(), stack.fundedKey(), newSeller()]);
    await key.call(seller.url, order);

    for (const [url, changes] of [
      [seller.url, { body: "another" }],
      [`${seller.url}/?b`, {}],
      [seller.url, { method: "PUT" }],
    ]) {
      expect(await key.call(url, { ...order, ...changes })).toMatchObject({
        status: 422,
        json: { error: "idempotency_mismatch" },
      });
    }
    expect((await other.call(seller.url, order)).headers["idempotent-replayed"]).toBeUndefined();
    expect(seller.payments).toHaveLength(2);
  });

  test("a paid call that lost its answer presents the same authorization again", async () => {
    const paid = (response, sale) =>
      seller.payments.length === 1 ? response.destroy() : sale.settle().then(() => response.end(GOODS));
    const [key, seller] = await Promise.all([
      stack.fundedKey({ maxPerPeriodUsd: 0.01 }),
      newSeller({ paid }),
    ]);
    expect((await key.call(seller.url, order)).status).toBe(502);

    expect(await key.call(seller.url, order, stack.replicaUrl)).toMatchObject({ status: 200, text: GOODS });

    expect(seller.payments[1]).toEqual(seller.payments[0]);
    await expectUsage(key, { spentUsd: 0.01, heldUsd: 0 });
  });

  test("a call refused before it signed can be tried again under its key", async () => {
    const [key, seller] = await Promise.all([createKey(stack.url), newSeller()]);
    expect((await key.call(seller.url, order)).json.error).toBe("insufficient_balance");

    await stack.base.fund(key.address, "1");
    expect((await key.call(seller.url, order)).status).toBe(200);
  });
});

test("the audit passes", () => stack.expectAuditToPass());
