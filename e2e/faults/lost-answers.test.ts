import { randomBytes } from "node:crypto";
import pg from "pg";
import { describe, expect, test } from "vitest";
import { GOODS } from "../harness/origin";
import { decodeHeader, encodeHeader, newAddress, signPayment } from "../harness/payer";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack();
const CENT = 10_000n;

async function order(script, fields, extensions) {
  const api = await stack.listApi(script, fields);
  const { body, authorization } = await signPayment(await stack.base.newPayer("1"), api.terms);
  const headers = { "payment-signature": encodeHeader({ ...body.paymentPayload, extensions }) };
  const buy = (search = "", signal, changes) =>
    send(`${api.url}/paid${search}`, { body: "a private question", headers, signal, ...changes });
  return { api, buy, headers, paymentPayload: body.paymentPayload, nonce: authorization.nonce };
}

/** The call's log row is the last thing written before its answer leaves, so a lock on the log holds it back. */
async function hangUpOnceDelivered({ buy, nonce }) {
  const blocker = new pg.Client(stack.instance.config.databaseUrl);
  await blocker.connect();
  await blocker.query("begin; lock table api_logs in exclusive mode");
  const buyer = new AbortController();
  const first = buy("", buyer.signal).catch(() => "hung up");
  const kept = "select k.id from payments p join idempotent_calls k using (id) where nonce = $1";
  await eventually(async () => expect(await stack.sql(kept, nonce)).toHaveLength(1));
  buyer.abort();
  expect(await first).toBe("hung up");
  await stack.base.passBlocks();
  await blocker.end();
}

const endLeases = () => stack.sql("update idempotent_calls set lease_until = now()");

describe.each(["after", "deferred", "before", "before-idempotent"])("with settle: %s", (settle) => {
  test("an answer that never left is given once to the same payment and request, without the origin", async () => {
    const bought = await order((response) => response.end(randomBytes(8).toString("hex")), { settle });
    const { api, buy } = bought;
    await hangUpOnceDelivered(bought);
    expect((await buy()).json.error).toBe("payment_in_use");
    await endLeases();
    expect((await buy("?another=request")).status).toBe(402);
    expect((await buy("", undefined, { body: "another question" })).status).toBe(402);
    const asAnother = { headers: { ...bought.headers, authorization: "Bearer another" } };
    expect((await buy("", undefined, asAnother)).status).toBe(402);

    const again = await buy();
    expect(again).toMatchObject({ status: 200, headers: { "idempotent-replayed": "true" } });
    expect(decodeHeader(again.headers["payment-response"])).toMatchObject({ success: true });
    await endLeases();
    expect((await buy()).status).toBe(402);
    expect(api.origin.requests).toHaveLength(1);
    await eventually(async () => expect(await api.earned()).toBe(CENT));
  });
});

test("an answer bought under a payment id is not given for the signature alone, which the chain shows", async () => {
  const bought = await order(
    undefined,
    {},
    { "payment-identifier": { info: { id: randomBytes(16).toString("hex") } } },
  );
  await hangUpOnceDelivered(bought);
  await endLeases();
  const headers = { "payment-signature": encodeHeader(bought.paymentPayload) };
  expect((await bought.buy("", undefined, { headers })).status).toBe(402);
  expect(await bought.buy()).toMatchObject({ status: 200, text: GOODS });
});

test("an answer that is still coming when its payment settles arrives whole, and so does one over 1 MiB", async () => {
  const large = randomBytes(3 << 20).toString("hex");
  const slow = await order(async (response) => {
    response.write("first ");
    await stack.base.passBlocks(4n);
    response.end("last");
  });
  const big = await order((response) => response.write(large) || response.end());
  const answers = await Promise.all([slow.buy(), big.buy()]);
  expect(answers.map(({ text }) => text.length)).toEqual([10, large.length]);
  expect([answers[0].text, answers[1].text === large]).toEqual(["first last", true]);
});

test("before-idempotent asks again, under the same payment id, an origin that broke off", async () => {
  let calls = 0;
  const { api, buy } = await order((response) => (calls++ ? response.end(GOODS) : response.destroy()), {
    settle: "before-idempotent",
  });
  expect((await buy()).json.message).toContain("send the same payment again");
  expect(await buy()).toMatchObject({ status: 200, text: GOODS });
  const [{ id }] = await api.payments();
  expect(api.origin.requests.map(({ headers }) => headers["x-meterlock-payment"])).toEqual([id, id]);
  expect(await api.earned()).toBe(CENT);
});

test("/settle repeats its success under the same Idempotency-Key, and under no other", async () => {
  const terms = { network: stack.base.network, payTo: newAddress(), amount: CENT };
  const { body } = await signPayment(await stack.base.newPayer("1"), terms);
  const settle = async (key) => {
    const headers = { "idempotency-key": key, "x-service-key": stack.serviceKey };
    const given = Object.fromEntries(Object.entries(headers).filter(([, value]) => value));
    return (await send(`${stack.url}/facilitator/settle`, { json: body, headers: given })).json;
  };
  const first = await settle("order-1");
  expect(first.success).toBe(true);
  expect(await settle("order-1")).toEqual(first);
  expect((await settle("order-2")).errorReason).toBe("duplicate_settlement");
  expect((await settle()).errorReason).toBe("duplicate_settlement");
  expect(await stack.base.balanceOf(terms.payTo)).toBe(CENT);

  // As a reorg leaves it.
  const setStatus = (status) =>
    stack.sql("update payments set status = $1 where pay_to = $2", status, terms.payTo);
  await setStatus("settling");
  expect((await settle("order-1")).errorReason).toBe("settlement_pending");
  await setStatus("settled");
});

test("the audit passes", () => stack.expectAuditToPass());
