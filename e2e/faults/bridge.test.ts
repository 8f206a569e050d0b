import { randomBytes, randomUUID } from "node:crypto";
import { mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { encodeFunctionData, parseAbi, parseEther, toHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { signIn } from "../harness/account";
import { askOffer, offerIn, signAccept } from "../harness/bridge";
import { MARKET_ENV, useMarket } from "../harness/market";
import { createKey } from "../harness/metered-key";
import { GOODS, gate } from "../harness/origin";
import {
  RESOURCE,
  decodeHeader,
  encodeHeader,
  newAddress,
  newWallet,
  requirementsOf,
  signPayment,
} from "../harness/payer";
import { refusal } from "../harness/refusal";
import { startSeller } from "../harness/seller";
import { send, succeeded, tally } from "../harness/send";
import { eventually, useStack } from "../harness/stack";
import { give, holding, routerOf } from "../harness/swaps";

const [DOLLAR, PRICE, WITH_FEE] = [1_000_000n, 50_000n, 50_500n];

const pricesFolder = mkdtempSync(join(tmpdir(), "meterlock-prices-"));
const pricesFile = join(pricesFolder, "prices.json");
function priceGem(usd) {
  writeFileSync(`${pricesFile}.new`, JSON.stringify({ GEM: usd }));
  renameSync(`${pricesFile}.new`, pricesFile);
}
priceGem("0.25");
// A solver stops trading on a file that has not changed for five minutes.
beforeEach(() => priceGem("0.25"));
afterAll(() => rmSync(pricesFolder, { recursive: true }));

// An order waits until a test lets its deadline pass.
const stack = useStack({ env: { ...MARKET_ENV, METERLOCK_BRIDGE_WAIT: "3600" } });
const market = useMarket(stack, ["USDC"], { METERLOCK_SOLVER_PRICES: pricesFile });

let replica;
beforeAll(async () => {
  replica = await stack.instance.startReplica();
  stack.replicaUrl = replica.url;
});

const bridge = () => stack.fuji.network.contracts.bridge;
const priced = (usdPrice, ...paths) => ({
  endpoints: paths.map((path) => ({ method: "ANY", path, usdPrice })),
});
const errorOf = (answer) => [answer.status, offerIn(answer).error];
const throughBridge = (amount) => ({ network: stack.fuji.network, payTo: bridge(), amount });

/** A $0.05 API on Base Sepolia, and a buyer with one dollar on Avalanche Fuji who has signed for it. */
async function setUp(script, fields = priced("0.05", "/paid", "/other")) {
  const [api, buyer] = await Promise.all([stack.listApi(script, fields), stack.fuji.newPayer()]);
  const url = `${api.url}/paid`;
  const [asked, bridged] = await eventually(async () => {
    const { accepts } = await askOffer(url);
    expect(accepts).toHaveLength(2);
    return accepts;
  });
  const payment = await signAccept(stack.fuji, buyer, bridged, url);
  return {
    api,
    buyer,
    url,
    asked,
    bridged,
    payment,
    buy: (at = url) => send(at, { headers: payment.headers }),
    /** What the buyer has lost and the seller has gained, as the chains show it. */
    moved: async () => [DOLLAR - (await stack.fuji.balanceOf(buyer.address)), await api.earned()],
    orders: async () => succeeded(await api.owner.call("GET", "/v1/bridge/payments")).payments,
    settle: (changes = {}, headers = {}) =>
      send(`${stack.url}/bridge/settle`, {
        headers,
        json: { sourcePayment: payment.paymentPayload, targetAccept: asked, resource: url, ...changes },
      }),
  };
}

/** Waits until the payer's order has `column`, and lets the time for its delivery run out. */
function letDeadlinePass(payer, column = "request_id") {
  const age = `update bridge_orders set deposited_at = now() - interval '2 hours' where payer = $1 and ${column} is not null returning id`;
  return eventually(async () => expect(await stack.sql(age, payer)).toHaveLength(1));
}

describe("a bridged call", () => {
  test("of $0.05 costs the buyer $0.0505, and the seller gets exactly $0.05", async () => {
    const { api, buyer, bridged, buy, moved, orders } = await setUp();
    expect(bridged).toMatchObject({ network: stack.fuji.network.id, amount: "50500", payTo: bridge() });
    const solverBefore = await stack.fuji.balanceOf(market.solver.address);

    const answer = await buy();

    expect(answer).toMatchObject({ status: 200, text: GOODS });
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
    const receipt = decodeHeader(answer.headers["payment-response"]);
    expect(receipt).toMatchObject({ network: stack.base.network.id, payer: buyer.address, amount: "50000" });
    const { from } = await stack.base.client.getTransactionReceipt({ hash: receipt.transaction });
    expect(from).toBe(market.solver.address.toLowerCase());
    expect(await orders()).toMatchObject([{ status: "delivered", amountUsd: 0.05, feeUsd: 0.0005 }]);
    expect(await api.payments()).toMatchObject([{ status: "settled", transaction: receipt.transaction }]);
    await expect.poll(() => stack.fuji.balanceOf(market.solver.address)).toBe(solverBefore + WITH_FEE);
  });

  test("presented 30 times at once, at two replicas, is charged and served once", async () => {
    const { api, url, buy, moved } = await setUp();

    const answers = await Promise.all(Array.from({ length: 30 }, (_, i) => buy(stack.spread(url, i))));

    const { 200: served, 402: used = 0, 409: inUse = 0 } = tally(answers);
    expect([served, used + inUse]).toEqual([1, 29]);
    expect(errorOf(await buy())).toEqual([402, "duplicate_settlement"]);
    await stack.base.passBlocks();
    expect([await moved(), api.origin.requests.length]).toEqual([[WITH_FEE, PRICE], 1]);
  });

  test("whose origin fails costs nothing, and its payment is good for that seller alone", async () => {
    let status = 500;
    const { buy, moved, orders } = await setUp((response) => response.writeHead(status).end());
    const other = await stack.listApi(undefined, priced("0.05", "/paid"));

    expect((await buy()).status).toBe(500);
    expect(errorOf(await buy(`${other.url}/paid`))).toEqual([
      402,
      "invalid_exact_evm_payload_recipient_mismatch",
    ]);
    await stack.fuji.passBlocks();
    expect([await moved(), await orders(), other.origin.requests]).toEqual([[0n, 0n], [], []]);

    status = 200;
    expect((await buy()).status).toBe(200);
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
  });
});

test("a buyer whose wallet is emptied while the origin runs gets nothing, and can present the payment again", async () => {
  const origin = gate();
  const { api, buyer, buy, moved } = await setUp((response) => origin.opened.then(() => response.end(GOODS)));
  const call = buy();
  await expect.poll(() => api.origin.requests).toHaveLength(1);
  await stack.fuji.emptyWallet(buyer);
  origin.open();

  expect([errorOf(await call), await api.earned()]).toEqual([[402, "insufficient_funds"], 0n]);

  await stack.fuji.fund(buyer.address, "1");
  expect((await buy()).text).toBe(GOODS);
  expect(await moved()).toEqual([WITH_FEE, PRICE]);
});

describe("a permit", () => {
  async function setUpGem() {
    const [api, buyer] = [await stack.listApi(undefined, priced("0.05", "/paid")), newWallet()];
    await give(stack, stack.fuji, buyer.address, "1", "GEM");
    const url = `${api.url}/paid`;
    const preference = { "x-preferred-token": "GEM", "x-preferred-network": "avalanche-fuji" };
    return {
      /** Signs once the offer asks for this much GEM. */
      sign: (gems) =>
        eventually(async () => {
          const { accepts } = await askOffer(url, preference);
          expect(accepts).toMatchObject([{ amount: String(parseEther(gems)) }]);
          return signAccept(stack.fuji, buyer, accepts[0], url);
        }),
      buy: ({ headers }) => send(url, { headers }),
      holdings: async () => [await holding(stack.fuji, "GEM", buyer.address), await api.earned()],
    };
  }

  test("for an 18-decimal token pays once", async () => {
    const { sign, buy, holdings } = await setUpGem();
    const payment = await sign("0.202");

    const answers = await Promise.all(Array.from({ length: 5 }, () => buy(payment)));

    expect(answers.filter(({ status }) => status === 200)).toMatchObject([{ text: GOODS }]);
    expect(errorOf(await buy(payment))).toEqual([402, "duplicate_settlement"]);
    expect(await holdings()).toEqual([parseEther("0.798"), PRICE]);
  });

  test("is refused once its quote no longer covers the solver, and honoured while it does", async () => {
    const { sign, buy, holdings } = await setUpGem();
    const payment = await sign("0.202");

    priceGem("0.2");
    await sign("0.2525");
    expect(errorOf(await buy(payment))).toEqual([402, "stale_quote"]);
    await stack.fuji.passBlocks();
    expect(await holdings()).toEqual([parseEther("1"), 0n]);

    priceGem("0.5");
    await sign("0.101");
    expect((await buy(payment)).status).toBe(200);
    expect(await holdings()).toEqual([parseEther("0.798"), PRICE]);
  });
});

test.each([
  ["more than any solver holds", "5000", 5_050_000_000n, "no_liquidity", 409, 1],
  ["dust", "0.0001", 101n, "amount_too_small", 400, 1],
  [
    "the price without the fee",
    "0.05",
    PRICE,
    "invalid_exact_evm_payload_authorization_value_mismatch",
    402,
    2,
  ],
])("a payment of %s is refused before money moves", async (_, usd, amount, reason, status, waysListed) => {
  const [api, buyer] = await Promise.all([
    stack.listApi(undefined, priced(usd, "/paid")),
    stack.fuji.newPayer("6000"),
  ]);
  const [resource, payment] = [`${api.url}/paid`, await signPayment(buyer, throughBridge(amount))];
  const { accepts } = await askOffer(resource);
  expect(accepts).toHaveLength(waysListed);

  expect(errorOf(await send(resource, { headers: payment.headers }))).toEqual([402, reason]);
  const json = { sourcePayment: payment.body.paymentPayload, targetAccept: accepts[0], resource };
  expect(await send(`${stack.url}/bridge/settle`, { json })).toMatchObject(refusal(status, reason));

  await stack.fuji.passBlocks(2n);
  expect([await stack.fuji.isUsed(payment), await api.earned(), api.origin.requests]).toEqual([
    false,
    0n,
    [],
  ]);
});

describe("a proof from /bridge/settle", () => {
  const presenting = (proof) => ({ headers: { "payment-signature": proof } });

  test("works once, for its own resource, and cannot be made up or altered", async () => {
    const { api, url, buy, moved, settle } = await setUp();
    const sameSeller = await stack.listApi(undefined, {
      ...priced("0.05", "/paid"),
      merchantWallet: api.payTo,
    });

    const { xPayment, sourceTxId, targetTxId } = succeeded(await settle());

    expect(await moved()).toEqual([WITH_FEE, PRICE]);
    expect((await stack.fuji.client.getTransactionReceipt({ hash: sourceTxId })).status).toBe("success");
    expect((await stack.base.client.getTransactionReceipt({ hash: targetTxId })).status).toBe("success");
    const proof = decodeHeader(xPayment);
    const altered = (changes) => encodeHeader({ ...proof, payload: { ...proof.payload, ...changes } });
    const word = () => toHex(randomBytes(32));
    const otherOrder = { authorization: { ...proof.payload.authorization, nonce: word() } };
    for (const [at, header, reason] of [
      [url, altered({ signature: word() }), "signature"],
      [url, altered(otherOrder), "signature"],
      [url, altered({ ...otherOrder, signature: word() }), "signature"],
      [`${api.url}/other`, xPayment, "recipient_mismatch"],
      [`${sameSeller.url}/paid`, xPayment, "recipient_mismatch"],
    ]) {
      expect(errorOf(await send(at, presenting(header)))).toEqual([
        402,
        `invalid_exact_evm_payload_${reason}`,
      ]);
    }
    // The buyer's own signature is public on chain by now.
    expect([(await buy()).status, (await settle()).status]).toEqual([402, 402]);
    expect([api.origin.requests, sameSeller.origin.requests]).toEqual([[], []]);

    const answers = await Promise.all(
      Array.from({ length: 10 }, (_, i) => send(stack.spread(url, i), presenting(xPayment))),
    );
    expect(answers.filter(({ status }) => status === 200)).toMatchObject([{ text: GOODS }]);
    expect(errorOf(await send(url, presenting(xPayment)))).toEqual([402, "duplicate_settlement"]);
    expect([await moved(), api.origin.requests.length]).toEqual([[WITH_FEE, PRICE], 1]);
  });

  test("is good at the facilitator only for its resource, recipient, amount and network", async () => {
    const { settle } = await setUp();
    const terms = { network: stack.base.network, payTo: newAddress(), amount: PRICE };
    const targetAccept = requirementsOf(terms, 2);
    const proof = decodeHeader(succeeded(await settle({ targetAccept, resource: RESOURCE })).xPayment);
    // A forger would change what the proof states, too.
    const present = async (step, changes = {}, url = RESOURCE) => {
      const accepted = requirementsOf({ ...terms, ...changes }, 2);
      const authorization = { ...proof.payload.authorization, to: accepted.payTo, value: accepted.amount };
      const paymentPayload = {
        ...proof,
        accepted,
        resource: { url },
        payload: { ...proof.payload, authorization },
      };
      const json = { paymentPayload, paymentRequirements: accepted };
      return (await send(`${stack.url}/facilitator/${step}`, { json })).json;
    };

    const mismatch = "invalid_exact_evm_payload_recipient_mismatch";
    for (const wrong of [
      [{ payTo: newAddress() }],
      [{ amount: PRICE + 1n }],
      [{ amount: PRICE - 1n }],
      [{ network: stack.fuji.network }],
      [{}, `${RESOURCE}/other`],
    ]) {
      expect(await present("verify", ...wrong)).toMatchObject({ isValid: false, invalidReason: mismatch });
      expect(await present("settle", ...wrong)).toMatchObject({ success: false, errorReason: mismatch });
    }
    expect(await present("verify")).toMatchObject({ isValid: true });
    expect(await present("settle")).toMatchObject({ success: true, transaction: proof.targetTxId });
    expect(await present("settle")).toMatchObject({ success: false, errorReason: "duplicate_settlement" });
    expect(await stack.base.balanceOf(terms.payTo)).toBe(PRICE);
  });

  test("goes to each request with its Idempotency-Key, even while the first is under way, and to no other", async () => {
    const { url, moved, settle } = await setUp();
    const headers = { "idempotency-key": randomUUID() };

    const answers = await Promise.all(Array.from({ length: 4 }, () => settle({}, headers)));
    answers.push(await settle({}, headers));

    expect(tally(answers)).toEqual({ 200: 5 });
    expect(new Set(answers.map(({ json }) => json.xPayment)).size).toBe(1);
    expect((await settle({}, { "idempotency-key": randomUUID() })).status).toBe(402);
    expect((await send(url, presenting(answers[0].json.xPayment))).status).toBe(200);
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
  });

  test("is not lost to a request with the buyer's signature that arrives just as it is given", async () => {
    const { buyer, url, buy, settle } = await setUp();
    const { xPayment } = succeeded(await settle());
    const [sale, transfer] = await stack.sql(
      "select id, fingerprint from payments where payer = $1 order by via nulls last",
      buyer.address,
    );
    // Goes back to the moment of giving it, and holds that open.
    const setFingerprint = "update payments set fingerprint = $2 where id = $1";
    await stack.sql(setFingerprint, sale.id, transfer.fingerprint);
    const giving = new pg.Client(stack.instance.config.databaseUrl);
    await giving.connect();
    await giving.query("begin");
    await giving.query(setFingerprint, [sale.id, sale.fingerprint]);

    const call = buy();
    const blocked =
      "select from pg_stat_activity where wait_event_type = 'Lock' and query like 'update%lease%'";
    await expect.poll(() => stack.sql(blocked)).toHaveLength(1);
    await giving.query("commit").finally(() => giving.end());

    expect((await call).text).not.toBe(GOODS);
    expect((await send(url, presenting(xPayment))).text).toBe(GOODS);
  });

  test("is not sold on terms that the hosted route would not take", async () => {
    const { asked, moved, settle } = await setUp();
    expect(await settle({ targetAccept: { ...asked, payTo: newAddress() } })).toMatchObject({
      json: { error: "invalid_payment_requirements" },
    });
    await stack.fuji.passBlocks(2n);
    expect(await moved()).toEqual([0n, 0n]);
  });
});

describe("the buyer is refunded without asking", () => {
  test("when no solver delivers, and a solver that comes back late pays nobody", async () => {
    const { buyer, buy, moved, orders } = await setUp();

    await market.crash("solver", async () => {
      const call = buy();
      await letDeadlinePass(buyer.address);
      expect(errorOf(await call)).toEqual([402, "payment_refunded"]);
      expect(await moved()).toEqual([0n, 0n]);
    });

    expect((await (await setUp()).buy()).status).toBe(200);
    expect((await buy()).status).toBe(402);
    expect([await moved(), await orders()]).toMatchObject([[0n, 0n], [{ status: "refunded" }]]);
  });

  test("when the router stops taking the swap after the payment was accepted", async () => {
    const admin = privateKeyToAccount(stack.instance.config.local.demoKey);
    const setDestination = (name) => {
      const abi = parseAbi([`function ${name}(uint256)`]);
      const data = encodeFunctionData({ abi, args: [stack.base.network.chainId] });
      return stack.fuji.transact(routerOf(stack.fuji), data, admin);
    };
    const { buyer, buy, moved, orders } = await setUp(async (response) => {
      await setDestination("blockDestinationChainId");
      response.end(GOODS);
    });
    const unmapped = await setUp();

    try {
      const call = buy();
      await expect.poll(moved).toEqual([WITH_FEE, 0n]);
      expect(errorOf(await unmapped.buy())).toEqual([402, "unsupported_token"]);
      await letDeadlinePass(buyer.address, "deposited");
      expect(errorOf(await call)).toEqual([402, "payment_refunded"]);
    } finally {
      await setDestination("permitDestinationChainId");
    }
    expect([await moved(), await unmapped.moved()].flat()).toEqual([0n, 0n, 0n, 0n]);
    expect(await orders()).toMatchObject([{ status: "refunded", requestId: null }]);
  });

  test("when a signed transfer reaches the bridge without having been presented", async () => {
    const { payment, buy, moved } = await setUp();
    await stack.fuji.submit(payment.paymentPayload.payload);
    await expect.poll(moved).toEqual([0n, 0n]);
    expect(errorOf(await buy())).toEqual([402, "invalid_exact_evm_nonce_already_used"]);
  });

  test("when a smaller transfer with the same nonce gets to the bridge first", async () => {
    const { buyer, payment, buy, moved } = await setUp();
    const { nonce } = payment.paymentPayload.payload.authorization;
    const smaller = await signPayment(buyer, throughBridge(1n), { nonce });
    await market.fuji.pause();
    const call = buy();
    await market.fuji.pooled({ to: stack.fuji.usdc });

    const sending = stack.fuji.submit(smaller);
    await expect.poll(() => market.fuji.pooled({ to: stack.fuji.usdc })).toHaveLength(2);
    market.fuji.resume();
    await sending;

    expect((await call).status).toBe(402);
    await expect.poll(moved).toEqual([0n, 0n]);
  });

  test("when someone sends the transfer while the origin runs", async () => {
    const origin = gate();
    const { api, payment, buy, moved } = await setUp((response) =>
      origin.opened.then(() => response.end(GOODS)),
    );
    const call = buy();
    await expect.poll(() => api.origin.requests).toHaveLength(1);

    await stack.fuji.submit(payment.paymentPayload.payload);
    await expect.poll(moved).toEqual([0n, 0n]);
    origin.open();

    expect(errorOf(await call)).toEqual([402, "payment_refunded"]);
    expect(await moved()).toEqual([0n, 0n]);
  });
});

describe("a reorg after the answer", () => {
  test.each([
    ["the seller's chain", "base", "target"],
    ["the buyer's chain", "fuji", "source"],
  ])("on %s leaves the buyer charged once and the seller paid once", async (_, chain, leg) => {
    const { api, buy, moved, orders } = await setUp();
    expect((await buy()).status).toBe(200);
    const [order] = await orders();

    await market[chain].reorgAway(order[leg].transaction);
    market[chain].resume();
    await stack[chain].passBlocks();

    await expect
      .poll(async () => (await send(`${stack.url}/v1/swaps/${order.requestId}`)).json)
      .toMatchObject({ status: "repaid" });
    await expect.poll(orders).toMatchObject([{ status: "delivered", refundTransaction: null }]);
    expect((await buy()).status).toBe(402);
    expect([await moved(), api.origin.requests.length]).toEqual([[WITH_FEE, PRICE], 1]);
  });
});

describe("a metered key", () => {
  const limitExceeded = refusal(402, "spending_limit_exceeded");

  async function keyHolding(chain, token, limits) {
    const key = await createKey(stack.url, limits);
    await give(stack, chain, key.address, "1", token);
    return key;
  }

  test.each([
    ["a hosted API from another chain", "fuji", "USDC", DOLLAR - WITH_FEE, true],
    ["an outside seller from another chain", "fuji", "USDC", DOLLAR - WITH_FEE, false],
    ["an outside seller from another token", "base", "RUSD", parseEther("0.9495"), false],
  ])("pays %s, and the fee counts against its limits", async (_, chain, token, left, hosted) => {
    const seller = hosted ? await setUp() : await startSeller({ chains: [stack.base], amount: PRICE });
    const [key, capped] = await Promise.all([
      keyHolding(stack[chain], token, { maxPerPeriodUsd: 0.1009 }),
      keyHolding(stack[chain], token, { maxPerTransactionUsd: 0.05 }),
    ]);

    expect(await capped.call(seller.url)).toMatchObject(limitExceeded);
    expect(await key.call(seller.url)).toMatchObject({ status: 200, text: GOODS });
    expect(await key.call(seller.url)).toMatchObject(limitExceeded);

    await expect.poll(key.usage).toMatchObject({ spentUsd: 0.0505, heldUsd: 0 });
    expect((await key.usage()).logs.at(-1)).toMatchObject({ amountUsd: 0.0505, swapFeeUsd: 0.0005 });
    expect(await capped.usage()).toMatchObject({ spentUsd: 0, heldUsd: 0 });
    expect(await holding(stack[chain], token, key.address)).toBe(left);
    expect(await stack.base.balanceOf((seller.api ?? seller).payTo)).toBe(PRICE);
  });

  test("gets a refunded payment back in its wallet and in its limit", async () => {
    const [hosted, outside] = [await setUp(), await startSeller({ chains: [stack.base], amount: PRICE })];
    const keys = await Promise.all(
      [0, 1].map(() => keyHolding(stack.fuji, "USDC", { maxPerPeriodUsd: 0.06 })),
    );
    const callBoth = () => Promise.all([hosted, outside].map(({ url }, i) => keys[i].call(url)));

    await market.crash("solver", async () => {
      const calls = callBoth();
      for (const key of keys) await letDeadlinePass(key.address);
      expect(tally(await calls)).toEqual({ 402: 2 });
    });

    for (const key of keys) {
      await expect.poll(key.usage).toMatchObject({ spentUsd: 0, heldUsd: 0 });
      expect(await stack.fuji.balanceOf(key.address)).toBe(DOLLAR);
    }
    expect(tally(await callBoth())).toEqual({ 200: 2 });
  });
});

test("bridged payments are summed for each service key, and shown to no other account", async () => {
  const [{ api, buyer, buy, settle }, stranger] = await Promise.all([setUp(), signIn(stack.url)]);
  const newKey = async (label) => succeeded(await api.owner.call("POST", "/v1/service-keys", { label }));
  const [shop, ahead] = [await newKey("shop"), await newKey("ahead")];
  const targetAccept = requirementsOf({ network: stack.base.network, payTo: newAddress(), amount: PRICE }, 2);
  const [bridged] = succeeded(await send(`${stack.url}/bridge/quote`, { json: { targetAccept } })).accepts;
  const sign = async () => (await signAccept(stack.fuji, buyer, bridged)).paymentPayload;
  const sell = async () =>
    send(`${stack.url}/facilitator/settle`, {
      headers: { "x-service-key": shop.key },
      json: { paymentPayload: await sign(), paymentRequirements: bridged },
    });

  const sourcePayment = await sign();

  const answers = await Promise.all([
    sell(),
    sell(),
    settle({ sourcePayment, targetAccept, resource: RESOURCE }, { "x-service-key": ahead.key }),
    buy(),
  ]);

  expect(tally(answers)).toEqual({ 200: 4 });
  const { usage } = succeeded(await api.owner.call("GET", "/v1/bridge/usage"));
  expect(usage.toSorted((a, b) => a.label.localeCompare(b.label, "en"))).toMatchObject([
    { serviceKeyId: ahead.id, delivered: 1, deliveredUsd: 0.05, feesUsd: 0.0005 },
    { serviceKeyId: null, delivered: 1, deliveredUsd: 0.05, feesUsd: 0.0005 },
    { serviceKeyId: shop.id, delivered: 2, refunded: 0, deliveredUsd: 0.1, feesUsd: 0.001 },
  ]);
  const ofShop = `/v1/bridge/payments?serviceKeyId=${shop.id}`;
  expect((await api.owner.call("GET", ofShop)).json.payments).toHaveLength(2);
  expect((await stranger.call("GET", ofShop)).json.payments).toEqual([]);
  expect((await stranger.call("GET", "/v1/bridge/usage")).json.usage).toEqual([]);
  expect(await stack.base.balanceOf(targetAccept.payTo)).toBe(3n * PRICE);
});

describe("kill -9", () => {
  // It would do the dead server's work.
  beforeAll(() => replica.stop());

  test("at each step of a bridged call loses nothing: the same payment is then served once", async () => {
    const { base, fuji, solver, crash } = market;
    const { buy, moved } = await setUp();
    await Promise.all([base.pause(), fuji.pause()]);

    const broken = expect(buy()).rejects.toThrow(/socket hang up|ECONNRESET/);
    await fuji.pooled({ to: stack.fuji.usdc });
    await crash("server", () => fuji.mine());
    await broken;
    await fuji.pooled({ to: bridge() });
    await crash("server", () => fuji.resume());
    await base.pooled({ from: solver.address });
    await crash("server", () => crash("solver", () => base.resume()));

    await expect.poll(async () => (await buy()).text, { interval: 500 }).toBe(GOODS);
    expect(errorOf(await buy())).toEqual([402, "duplicate_settlement"]);
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
  });

  test("in the middle of a refund still refunds, once", async () => {
    const { fuji, solver } = market;
    const { buyer, buy, moved, orders } = await setUp();
    const held = await stack.fuji.balanceOf(bridge());
    await solver.kill();
    const broken = expect(buy()).rejects.toThrow(/socket hang up|ECONNRESET/);
    await expect.poll(orders).toMatchObject([{ requestId: expect.any(String) }]);

    await fuji.pause();
    await letDeadlinePass(buyer.address);
    await fuji.pooled({ to: bridge() });
    await market.crash("server", () => fuji.mine());
    await broken;
    await expect.poll(orders).toMatchObject([{ status: "refunding" }]);
    fuji.resume();

    await expect.poll(orders).toMatchObject([{ status: "refunded" }]);
    expect([await moved(), await stack.fuji.balanceOf(bridge())]).toEqual([[0n, 0n], held]);
  });
});

test("the audit passes", () => stack.expectAuditToPass());

test("the audit names each bridge violation once it is planted", async () => {
  const [short, refunded] = await stack.sql(
    "select id from payments where via = 'bridge' and status = 'settled'",
  );
  await stack.sql("update payments set amount = amount + 1 where id = $1", short.id);
  await stack.sql(
    "update bridge_orders set return_transaction = '0xplanted' where sale_id = $1",
    refunded.id,
  );
  await stack.sql(
    "insert into bridge_orders (id, key, network, asset, payer, nonce, deposited) values ('planted', $1, $2, $3, $4, '0', 7)",
    toHex(randomBytes(32)),
    stack.fuji.network.id,
    stack.fuji.usdc,
    newAddress(),
  );

  const { ok, output } = await stack.instance.audit();
  expect(ok).toBe(false);
  expect(output).toContain(`bridge on eip155:43113 holds 0 of ${stack.fuji.usdc} and owes 7`);
  expect(output).toContain(`${short.id} is settled, but the router shows no such delivery`);
  expect(output).toContain(`${refunded.id} is settled, but 0xplanted refunded it`);
});
