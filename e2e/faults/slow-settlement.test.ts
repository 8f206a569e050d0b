import { beforeAll, expect, test } from "vitest";
import { GOODS } from "../harness/origin";
import { newAddress, signPayment } from "../harness/payer";
import { send, tally } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true, env: { METERLOCK_SETTLE_WAIT: "4" } });

// Every case starts under one pause of the chain and is judged after it.
const cases = {};
let proxy;

beforeAll(async () => {
  const [payer, key, after, before, proxied] = await Promise.all([
    stack.base.newPayer(),
    stack.fundedKey(),
    stack.listApi(),
    stack.listApi(undefined, { settle: "before" }),
    stack.listApi(),
  ]);
  for (const [name, api] of Object.entries({ after, before })) {
    const { headers } = await signPayment(payer, api.terms);
    cases[name] = { api, call: (i) => send(stack.spread(`${api.url}/paid`, i), { headers }) };
  }
  const payTo = newAddress();
  const { body } = await signPayment(payer, { ...after.terms, payTo });
  cases.facilitator = {
    payTo,
    call: (i) => send(stack.spread(`${stack.url}/facilitator/settle`, i), { json: body }),
  };

  await stack.base.whilePaused(async () => {
    proxy = { api: proxied, key, answer: key.call(`${proxied.url}/paid`) };
    await Promise.all(Object.values(cases).map(async (each) => (each.first = await each.call(0))));
    cases.before.runsWhilePaused = before.origin.requests.length;
    await eventually(async () => {
      const { logs } = (await proxied.owner.call("GET", `${proxied.path}/logs`)).json;
      expect(logs.map(({ error }) => error)).toContain("settlement_pending");
    });
  });
  await stack.base.passBlocks(2n);
});

const fiveAtOnce = (call) => Promise.all(Array.from({ length: 5 }, (_, i) => call(i + 1)));

test.each(["after", "before"])(
  "the paywall (settle: %s) answers 503, then serves the same payment once",
  async (name) => {
    const { api, first, call } = cases[name];
    expect(first).toMatchObject({ status: 503, json: { error: "settlement_pending" } });
    expect(first.headers["retry-after"]).toMatch(/^\d+$/);
    expect(first.headers["payment-required"]).toBeUndefined();
    await eventually(async () => expect(await api.earned()).toBe(10_000n));

    const again = await fiveAtOnce(call);

    expect(tally(again)[200]).toBe(1);
    expect(again.find(({ status }) => status === 200)).toMatchObject({
      text: GOODS,
      headers: { "payment-response": expect.any(String) },
    });
    expect((await call(0)).status).toBe(402);
    expect(await api.earned()).toBe(10_000n);
    expect(await api.payments()).toMatchObject([{ status: "settled" }]);
  },
);

test('with settle: "before" the origin waits for the money, and runs once', () => {
  expect(cases.before.runsWhilePaused).toBe(0);
  expect(cases.before.api.origin.requests).toHaveLength(1);
});

test("the facilitator answers 503, then reports success once", async () => {
  const { payTo, first, call } = cases.facilitator;
  expect(first).toMatchObject({ status: 503, json: { success: false, errorReason: "settlement_pending" } });
  await eventually(async () => expect(await stack.base.balanceOf(payTo)).toBe(10_000n));

  const again = await fiveAtOnce(call);

  expect(again.filter(({ json }) => json.success)).toHaveLength(1);
});

test("the proxy, told that settlement is pending, presents the same payment until it is served", async () => {
  const { api, key, answer } = proxy;

  expect(await answer).toMatchObject({ status: 200, text: GOODS });
  expect([await api.earned(), await stack.base.balanceOf(key.address)]).toEqual([10_000n, 990_000n]);
  await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.01, heldUsd: 0 }));
});

test("the audit passes", () => stack.expectAuditToPass());
