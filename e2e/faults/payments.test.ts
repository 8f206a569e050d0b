import { type Hex, parseSignature, serializeSignature, toHex } from "viem";
import { describe, expect, test } from "vitest";
import { GOODS, gate } from "../harness/origin";
import { decodeHeader, encodeHeader, newAddress, newWallet, signPayment } from "../harness/payer";
import { send, tally } from "../harness/send";
import { newSmartWallet } from "../harness/smart-wallet";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true });

const CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;

const settle = ({ body }, i = 0) => send(stack.spread(`${stack.url}/facilitator/settle`, i), { json: body });
const newTerms = () => ({ network: stack.base.network, payTo: newAddress(), amount: 10_000n });

/** Sends every payment at once to a route that stays busy until all but `served` have been turned away. */
async function rush(sign, served = 1) {
  const busy = gate();
  const api = await stack.listApi((response) => busy.opened.then(() => response.end(GOODS)));
  const payments = await sign(api.terms);
  let answered = 0;
  const calls = payments.map(({ headers }, i) =>
    send(stack.spread(`${api.url}/paid`, i), { headers }).finally(() => answered++),
  );
  await eventually(() => expect(answered + api.origin.requests.length).toBe(payments.length));
  busy.open();
  const answers = await Promise.all(calls);
  expect(api.origin.requests).toHaveLength(served);
  expect(await api.earned()).toBe(10_000n * BigInt(served));
  return { api, payments, answers };
}

describe.concurrent("one authorization buys one response", () => {
  test("one payment sent 20 times at once to a slow route runs it once", async () => {
    const payer = await stack.base.newPayer();
    const { api, payments, answers } = await rush(async (terms) =>
      Array(20).fill(await signPayment(payer, terms)),
    );

    expect(tally(answers)).toEqual({ 200: 1, 409: 19 });
    expect(answers.find(({ status }) => status === 409).json.error).toBe("payment_in_use");
    expect((await send(`${api.url}/paid`, { headers: payments[0].headers })).status).toBe(402);
    expect(api.origin.requests).toHaveLength(1);
  });

  test("an authorization is the same one in v1 or v2, and in any letter case", async () => {
    const payer = await stack.base.newPayer();
    const [nonce, upperNonce] = [`0x${"ab".repeat(32)}`, `0x${"AB".repeat(32)}`] as Hex[];
    const spellings = [
      { nonce },
      { nonce, version: 1 },
      { nonce: upperNonce },
      { nonce, from: payer.address.toLowerCase() },
    ];

    const { answers } = await rush((terms) =>
      Promise.all(spellings.map((spelling) => signPayment(payer, terms, spelling))),
    );

    expect(tally(answers)[200]).toBe(1);
  });

  test("20 payments from a wallet that can fund one run the route once", async () => {
    const payer = await stack.base.newPayer("0.01");
    const { answers } = await rush((terms) =>
      Promise.all(Array.from({ length: 20 }, () => signPayment(payer, terms))),
    );

    expect(tally(answers)).toEqual({ 200: 1, 402: 19 });
    expect(answers.find(({ status }) => status === 402).json.error).toBe("insufficient_funds");
  });

  test("20 payments from a wallet that can fund 20 are all served", async () => {
    const payer = await stack.base.newPayer("0.2");
    const { answers } = await rush(
      (terms) => Promise.all(Array.from({ length: 20 }, () => signPayment(payer, terms))),
      20,
    );
    expect(tally(answers)).toEqual({ 200: 20 });
  });

  test("a payment already settled by the facilitator, or straight on chain, buys nothing", async () => {
    const [api, payer] = await Promise.all([stack.listApi(), stack.base.newPayer()]);
    const [viaFacilitator, direct] = [
      await signPayment(payer, api.terms),
      await signPayment(payer, api.terms),
    ];
    await Promise.all([settle(viaFacilitator), stack.base.submit(direct)]);

    for (const { headers } of [viaFacilitator, direct])
      expect((await send(`${api.url}/paid`, { headers })).status).toBe(402);
    expect((await settle(direct)).json.success).toBe(false);
    expect(api.origin.requests).toEqual([]);
  });

  test("the seller's terms count, not the ones the buyer says it accepted", async () => {
    const [api, payer] = await Promise.all([stack.listApi(), stack.base.newPayer()]);
    await stack.fuji.fund(payer.address, "1");

    for (const changes of [{ amount: 1n }, { payTo: payer.address }, { network: stack.fuji.network }]) {
      const { headers } = await signPayment(payer, { ...api.terms, ...changes });
      const answer = await send(`${api.url}/paid`, { headers });
      expect(answer.status).toBe(402);
      expect(decodeHeader(answer.headers["payment-required"])).toMatchObject({
        error: expect.stringMatching(/value|recipient|network/),
        accepts: [{ amount: "10000", payTo: api.payTo }],
      });
    }
    expect(api.origin.requests).toEqual([]);
  });

  test("a signature's mirror image, which the token refuses, does not run the route", async () => {
    const [api, payer] = await Promise.all([stack.listApi(), stack.base.newPayer()]);
    const { body, authorization, signature } = await signPayment(payer, api.terms);
    const { r, s, yParity } = parseSignature(signature);
    const highS = toHex(CURVE_ORDER - BigInt(s), { size: 32 });
    const payload = { authorization, signature: serializeSignature({ r, s: highS, yParity: 1 - yParity }) };

    const answer = await send(`${api.url}/paid`, {
      headers: { "payment-signature": encodeHeader({ ...body.paymentPayload, payload }) },
    });

    expect(answer).toMatchObject({ status: 402, json: { error: expect.stringContaining("signature") } });
    expect(api.origin.requests).toEqual([]);
  });
});

describe.concurrent("settling", () => {
  test("of 50 settles at once, one from an empty wallet, 49 succeed", async () => {
    const [payer, terms] = [await stack.base.newPayer(), newTerms()];
    const payments = await Promise.all(
      Array.from({ length: 50 }, (_, i) => signPayment(i === 20 ? newWallet() : payer, terms)),
    );

    const results = (await Promise.all(payments.map(settle))).map(({ json }) => json);

    expect(results.map(({ success }) => success)).toEqual(payments.map((_, i) => i !== 20));
    expect(results[20].errorReason).toBe("insufficient_funds");
    expect(await stack.base.balanceOf(terms.payTo)).toBe(490_000n);
    expect(new Set(results.map(({ transaction }) => transaction)).size).toBeLessThan(25);
    expect((await settle(await signPayment(payer, terms))).json.success).toBe(true);
  });

  test("one authorization settled 20 times at once succeeds once", async () => {
    const terms = newTerms();
    const payment = await signPayment(await stack.base.newPayer(), terms);

    const results = (await Promise.all(Array(20).fill(payment).map(settle))).map(({ json }) => json);

    expect(results.filter(({ success }) => success)).toHaveLength(1);
    expect(results.filter(({ errorReason }) => errorReason === "duplicate_settlement")).toHaveLength(19);
    expect(await stack.base.balanceOf(terms.payTo)).toBe(10_000n);
  });

  test("of two authorizations with one nonce, only the one that was paid is a success", async () => {
    const [payer, terms] = [await stack.base.newPayer(), [newTerms(), newTerms()]];
    const nonce = toHex(1, { size: 32 });
    const payments = await Promise.all(terms.map((each) => signPayment(payer, each, { nonce })));

    const successes = (await Promise.all(payments.map(settle))).map(({ json }) => json.success);

    expect(successes.toSorted()).toEqual([false, true]);
    const received = await Promise.all(terms.map(({ payTo }) => stack.base.balanceOf(payTo)));
    expect(received).toEqual(successes.map((success) => (success ? 10_000n : 0n)));
  });
});

describe.concurrent.each([
  ["ERC-1271", true],
  ["ERC-6492", false],
])("an %s wallet", (_, deployed) => {
  test("pays the paywall twice", async () => {
    const [api, wallet] = await Promise.all([stack.listApi(), newSmartWallet(stack.base, { deployed })]);
    await stack.base.fund(wallet.address, "1");

    for (const version of [2, 1]) {
      const { headers } = await signPayment(wallet, api.terms, { version });
      expect(await send(`${api.url}/paid`, { headers })).toMatchObject({ status: 200, text: GOODS });
    }
    expect([await api.earned(), await stack.base.balanceOf(wallet.address)]).toEqual([20_000n, 980_000n]);
  });

  test("settles through the facilitator, by its owner's signature only", async () => {
    const [wallet, other] = await Promise.all([0, 1].map(() => newSmartWallet(stack.base, { deployed })));
    await stack.base.fund(wallet.address, "1");
    const terms = newTerms();

    const forged = await settle(await signPayment(other, terms, { from: wallet.address }));
    expect(forged.json).toMatchObject({
      success: false,
      errorReason: expect.stringMatching(/signature|smart_wallet/),
    });
    expect((await settle(await signPayment(wallet, terms))).json).toMatchObject({
      success: true,
      payer: wallet.address,
    });
    expect(await stack.base.balanceOf(terms.payTo)).toBe(10_000n);
  });
});

test("the audit passes", () => stack.expectAuditToPass());
