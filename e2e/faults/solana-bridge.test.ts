import { randomUUID } from "node:crypto";
import { generateKeyPairSigner } from "@solana/kit";
import { x402Client } from "@x402/fetch";
import { ExactSvmScheme } from "@x402/svm/exact/client";
import { encodeFunctionData, formatUnits, parseEther, toHex } from "viem";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { anyFreePort } from "@/lib/cli/devnet/chain/anvil";
import { connect } from "@/lib/core/db/connect";
import { createLog } from "@/lib/core/log";
import { createVault } from "@/lib/core/vault/vault";
import { abandonPayouts } from "@/lib/features/restore/abandon-payouts";
import { askOffer, offerIn } from "../harness/bridge";
import { usdcAbi } from "../harness/chain";
import { meterlock } from "../harness/command";
import { createKey } from "../harness/metered-key";
import { Miner } from "../harness/miner";
import { officialClient } from "../harness/official-client";
import { GOODS, gate, startOrigin } from "../harness/origin";
import { RESOURCE, decodeHeader, encodeHeader, newAddress, newWallet, signPayment } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { startSeller } from "../harness/seller";
import { send, succeeded, tally } from "../harness/send";
import { solanaRail } from "../harness/solana";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true, env: { METERLOCK_SOLANA: "on", METERLOCK_BRIDGE_WAIT: "3600" } });

const [DOLLAR, PRICE, WITH_FEE] = [1_000_000n, 10_000n, 10_100n];
const DIRECTIONS = [
  ["solana", "evm"],
  ["evm", "solana"],
];

/** Each family's network, the float's address there, and the means to pay and to read balances. */
const sides = {};
let admin, miner;

beforeAll(async () => {
  [admin, miner] = await Promise.all([stack.signInAsAdmin(), Miner.takeOver(stack.base)]);
  const solana = await solanaRail(stack);
  const { payToByChain } = succeeded(await send(`${stack.url}/bridge/info`)).float;
  const side = (chain, rest) => ({
    chain,
    id: chain.network.id,
    float: payToByChain[chain.network.id],
    ...rest,
  });
  sides.evm = side(stack.base, {
    newAddress: async () => newAddress(),
    newWallet: async () => newWallet(),
    clientOf: (payer) => officialClient(payer, stack.base),
  });
  sides.solana = side(solana, {
    newAddress: solana.newAddress,
    newWallet: generateKeyPairSigner,
    clientOf: (payer) =>
      new x402Client().register(solana.network.id, new ExactSvmScheme(payer, { rpcUrl: solana.rpcUrl })),
  });
  await eventually(async () =>
    expect((await readFloat()).float.filter(({ freeUsd }) => freeUsd !== 1000)).toEqual([]),
  );
});

afterAll(() => miner?.pause());

afterEach(async () => {
  miner.resume();
  await letFloatSend();
});

const readFloat = async () => succeeded(await admin.call("GET", "/v1/admin/float"));
const floatOn = async ({ id }) => (await readFloat()).float.find(({ network }) => network === id);
const withdraw = (json) => admin.call("POST", "/v1/admin/float/withdraw", json);
const nothingIsReserved = () => expect.poll(async () => (await readFloat()).payouts).toEqual([]);
const payoutsTo = (address) => stack.sql("select * from float_payouts where pay_to = $1", address);
const letWaitPass = (payer) =>
  expect
    .poll(() =>
      stack.sql(
        "update bridge_orders set deposited_at = now() - interval '2 hours' where payer = $1 and deposited is not null returning id",
        payer,
      ),
    )
    .toHaveLength(1);

/** The float still signs its payouts to these addresses, and fails to queue them. */
const keepFloatFromSending = (...to) =>
  stack.sql(`create function unsent() returns trigger language plpgsql as $$ begin raise 'kept back'; end $$;
    create trigger unsent before insert on payments for each row
    when (new.scope = 'bridge' and new.pay_to in ('${to.join("', '")}')) execute function unsent()`);
const letFloatSend = () => stack.sql("drop function if exists unsent cascade");

/** A hosted API that is paid on one side, and a buyer who has money on the other only. */
async function market(fromName, toName, script) {
  const [from, to] = [sides[fromName], sides[toName]];
  const payTo = await to.newAddress();
  const [api, buyer] = await Promise.all([
    stack.listApi(script, { network: to.id, merchantWallet: payTo }),
    from.newWallet(),
  ]);
  await from.chain.fund(buyer.address, "1");
  const url = `${api.url}/paid`;
  const offer = await eventually(async () => {
    const asked = await askOffer(url);
    expect(asked.accepts.map(({ network }) => network)).toContain(from.id);
    return asked;
  });
  const sign = async (asked = offer) => {
    const payment = await from.clientOf(buyer).createPaymentPayload(asked);
    return { payment, headers: { "payment-signature": encodeHeader(payment) } };
  };
  /** What the buyer has spent and the seller has got. */
  const moved = async () => [
    DOLLAR - (await from.chain.balanceOf(buyer.address)),
    await to.chain.balanceOf(payTo),
  ];
  const orders = async () => succeeded(await api.owner.call("GET", "/v1/bridge/payments")).payments;
  return { from, to, api, buyer, payTo, url, offer, sign, moved, orders };
}

/** Presents a payment until its outcome is known. */
const presentUntilKnown = (url, headers) =>
  eventually(async () => {
    const answer = await send(url, { headers });
    expect([200, 402], answer.text).toContain(answer.status);
    return answer;
  });

/** Moves the float's USDC on Base behind the gateway's back, as only a thief could. Gives the function that returns it. */
async function robFloat() {
  const { float } = sides.evm;
  const args = [newAddress(), await stack.base.balanceOf(float)];
  const data = encodeFunctionData({ abi: usdcAbi, functionName: "transfer", args });
  await stack.base.rpc("anvil_setBalance", float, toHex(parseEther("1")));
  await stack.base.rpc("anvil_impersonateAccount", float);
  await stack.base.rpc("eth_sendTransaction", { from: float, to: stack.base.usdc, data });
  await expect.poll(() => stack.base.balanceOf(float)).toBe(0n);
  return () => stack.base.fund(float, "1000");
}

test("/bridge/info names the float, the fee payer and what the buyer trusts", async () => {
  const [evm, solana] = [[stack.base.network.id, stack.fuji.network.id], sides.solana.id];
  const info = succeeded(await send(`${stack.url}/bridge/info`));
  const { kinds } = succeeded(await send(`${stack.url}/facilitator/supported`));

  expect(info).toMatchObject({
    supportedSourceChains: [...evm, solana],
    feePayerSvm: kinds.find(({ network }) => network === solana).extra.feePayer,
    float: { payToByChain: info.payToByChain, trust: expect.stringMatching(/you trust the operator/) },
  });
  expect(info.payToByChain[solana]).not.toBe(info.feePayerSvm);
  const forSolana = succeeded(await send(`${stack.url}/bridge/info?network=${solana}`));
  expect(forSolana).toMatchObject({ supportedSourceChains: evm, payTo: sides.evm.float, feePayerSvm: null });
});

describe.each(DIRECTIONS)("from %s to %s", (fromName, toName) => {
  test("the seller gets the exact price, once, however often the payment is presented", async () => {
    const { from, to, api, url, offer, sign, moved, orders } = await market(fromName, toName);
    const floats = () => Promise.all([from, to].map(({ chain, float }) => chain.balanceOf(float)));
    const before = await floats();
    const { headers } = await sign();
    const answers = await Promise.all(
      Array.from({ length: 10 }, (_, i) => send(stack.spread(url, i), { headers })),
    );

    const served = answers.filter(({ status }) => status === 200);
    expect(
      served.map(({ text }) => text),
      JSON.stringify(answers[0].json),
    ).toEqual([GOODS]);
    expect(offer.accepts[0]).toMatchObject({ network: to.id, amount: String(PRICE) });
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
    expect(await floats()).toEqual([before[0] + WITH_FEE, before[1] - PRICE]);
    const { network, transaction } = decodeHeader(served[0].headers["payment-response"]);
    expect(network).toBe(to.id);
    expect(await orders()).toMatchObject([
      {
        status: "delivered",
        byFloat: true,
        feeUsd: 0.0001,
        source: { network: from.id },
        target: { transaction },
      },
    ]);
    expect(await api.payments()).toMatchObject([
      { status: "settled", network: to.id, amount: String(PRICE) },
    ]);
    await expect.poll(async () => offerIn(await send(url, { headers })).error).toBe("duplicate_settlement");
    expect(api.origin.requests).toHaveLength(1);
    await nothingIsReserved();
  });

  test("a failed origin costs nothing, and its payment is good for that seller alone", async () => {
    let status = 500;
    const script = (response) => response.writeHead(status).end(GOODS);
    const { to, url, sign, moved } = await market(fromName, toName, script);
    const other = await stack.listApi(undefined, { network: to.id, merchantWallet: await to.newAddress() });
    const { headers } = await sign();

    expect((await send(url, { headers })).status).toBe(500);
    await nothingIsReserved();
    expect((await send(`${other.url}/paid`, { headers })).json.message).toMatch(
      /first presented for another seller/,
    );
    expect(await moved()).toEqual([0n, 0n]);
    status = 200;
    expect((await send(url, { headers })).text).toBe(GOODS);
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
  });

  test("/bridge/settle gives a proof that works once, and refuses a payment without the fee", async () => {
    const { url, offer, sign, moved } = await market(fromName, toName);
    const settle = ({ payment }) =>
      send(`${stack.url}/bridge/settle`, {
        json: { sourcePayment: payment, targetAccept: offer.accepts[0], resource: url },
        headers: { "idempotency-key": randomUUID() },
      });
    const short = {
      ...offer,
      accepts: offer.accepts.map((accept) => ({ ...accept, amount: String(PRICE) })),
    };

    expect(await settle(await sign(short))).toMatchObject(
      refusal(402, "invalid_exact_evm_payload_authorization_value_mismatch", /the price is 10100/),
    );
    const { xPayment } = succeeded(await settle(await sign()));
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
    const headers = { "payment-signature": xPayment };
    expect((await send(url, { headers })).text).toBe(GOODS);
    await expect.poll(async () => (await send(url, { headers })).status).toBe(402);
  });

  test("a seller's own middleware gets its entries from /bridge/quote and settles them at the facilitator", async () => {
    const { from, offer, sign, moved } = await market(fromName, toName);
    const targetAccept = { ...offer.accepts[0], extra: {} };
    const { accepts } = succeeded(await send(`${stack.url}/bridge/quote`, { json: { targetAccept } }));
    const { payment } = await sign({ x402Version: 2, resource: { url: RESOURCE }, accepts });
    const ask = async (step, paymentRequirements = payment.accepted) => {
      const json = { x402Version: 2, paymentPayload: payment, paymentRequirements };
      return (await send(`${stack.url}/facilitator/${step}`, { json })).json;
    };
    const { bridge: _, ...extra } = payment.accepted.extra;

    expect(payment.accepted.payTo).toBe(from.float);
    expect(await ask("settle", { ...payment.accepted, extra })).toMatchObject({
      errorReason: "invalid_payment_requirements",
    });
    expect(await ask("verify")).toMatchObject({ isValid: true });
    expect(await ask("settle")).toMatchObject({ success: true, amount: String(PRICE) });
    expect(await ask("settle")).toMatchObject({ success: false });
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
  });

  test("a metered key pays, and the fee counts against its limit", async () => {
    const { from, to, url, payTo } = await market(fromName, toName);
    const key = await fundedKey(fromName);

    expect((await key.call(url)).text).toBe(GOODS);
    expect(await to.chain.balanceOf(payTo)).toBe(PRICE);
    expect(await from.chain.balanceOf(key.wallet)).toBe(DOLLAR - WITH_FEE);
    await expect.poll(() => key.usage()).toMatchObject({ spentUsd: 0.0101, heldUsd: 0 });
  });

  test("kill -9 with the delivery signed and not sent pays the seller once", async () => {
    const { url, payTo, sign, moved, api } = await market(fromName, toName);
    const { headers } = await sign();
    await keepFloatFromSending(payTo);
    const cutOff = send(url, { headers }).catch(() => "cut off");
    await expect.poll(() => payoutsTo(payTo)).toMatchObject([{ status: "signed" }]);
    await stack.instance.killChild("server");
    await letFloatSend();

    expect(await cutOff).toBe("cut off");
    await expect.poll(moved).toEqual([WITH_FEE, PRICE]);
    await stack.sql("update payments set lease_until = now() where scope = $1", api.apiId);
    expect((await presentUntilKnown(url, headers)).text).toBe(GOODS);
    await nothingIsReserved();
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
  });
});

async function fundedKey(family) {
  const key = await createKey(stack.url);
  const [{ wallets }] = succeeded(await key.owner.call("GET", "/metered/keys")).keys;
  await sides[family].chain.fund(wallets[family].address, "1");
  return { ...key, wallet: wallets[family].address };
}

test("a key with money on Solana only pays an outside EVM seller who knows of no bridge", async () => {
  const [key, seller] = await Promise.all([fundedKey("solana"), startSeller({ chains: [stack.base] })]);

  expect((await key.call(seller.url)).text).toBe(GOODS);
  expect(await stack.base.balanceOf(seller.payTo)).toBe(PRICE);
  await expect.poll(() => key.usage()).toMatchObject({ spentUsd: 0.0101, heldUsd: 0 });
});

test("a key with money on an EVM chain only pays an outside Solana seller who knows of no bridge", async () => {
  const { offer, to, payTo } = await market("evm", "solana");
  const [paymentRequirements] = offer.accepts;
  const seller = await startOrigin(async (response, { headers }) => {
    const paid = headers["payment-signature"];
    const json = paid && { x402Version: 2, paymentPayload: decodeHeader(paid), paymentRequirements };
    if (json && (await send(`${stack.url}/facilitator/settle`, { json })).json.success)
      return response.end(GOODS);
    const asked = { x402Version: 2, resource: { url: RESOURCE }, accepts: [paymentRequirements] };
    return response.writeHead(402, { "payment-required": encodeHeader(asked) }).end();
  });
  const key = await fundedKey("evm");

  expect((await key.call(seller.url)).text).toBe(GOODS);
  expect(await to.chain.balanceOf(payTo)).toBe(PRICE);
  await expect.poll(() => key.usage()).toMatchObject({ spentUsd: 0.0101, heldUsd: 0 });
});

test("a Solana address that has no token account is refused before anything moves", async () => {
  const { offer, sign, moved } = await market("evm", "solana");
  const targetAccept = { ...offer.accepts[0], payTo: (await generateKeyPairSigner()).address };
  const json = { sourcePayment: (await sign()).payment, targetAccept, resource: RESOURCE };

  expect(await send(`${stack.url}/bridge/settle`, { json })).toMatchObject(
    refusal(400, "unsupported_token", /has no account/),
  );
  expect(await moved()).toEqual([0n, 0n]);
});

test("a signed transfer to the float that nobody presented goes back", async () => {
  const buyer = await stack.base.newPayer();
  await stack.base.submit(
    await signPayment(buyer, { network: stack.base.network, payTo: sides.evm.float, amount: 777n }),
  );

  await expect.poll(() => payoutsTo(buyer.address)).toMatchObject([{ kind: "refund", status: "paid" }]);
  expect(await stack.base.balanceOf(buyer.address)).toBe(DOLLAR);
});

test.each([
  ["that transfer buys the answer", WITH_FEE, 200, [WITH_FEE, PRICE]],
  ["another under its nonce is sent back", 5n, 402, [0n, 0n]],
])("when someone sends the buyer's transfer first, %s", async (_, amount, status, expected) => {
  const origin = gate();
  const script = (response) => origin.opened.then(() => response.end(GOODS));
  const { api, buyer, url, sign, moved } = await market("evm", "solana", script);
  const { payment, headers } = await sign();
  const answer = send(url, { headers });
  await expect.poll(() => api.origin.requests).toHaveLength(1);
  const terms = { network: stack.base.network, payTo: sides.evm.float, amount };
  await stack.base.submit(await signPayment(buyer, terms, { nonce: payment.payload.authorization.nonce }));
  await stack.base.passBlocks();
  origin.open();

  expect((await answer).status).toBe(status);
  await nothingIsReserved();
  expect(await moved()).toEqual(expected);
});

test.each([
  ["delivery", "solana", "evm", "target"],
  ["deposit", "evm", "solana", "source"],
])("a reorg that undoes a served %s ends with each transfer made once", async (_, fromName, toName, leg) => {
  const { buyer, url, sign, moved, orders } = await market(fromName, toName);
  expect((await send(url, await sign())).text).toBe(GOODS);
  await letWaitPass(buyer.address);
  await miner.reorgAway((await orders())[0][leg].transaction);
  expect(await moved()).not.toEqual([WITH_FEE, PRICE]);
  miner.resume();

  await expect.poll(moved).toEqual([WITH_FEE, PRICE]);
  await stack.base.passBlocks();
  await nothingIsReserved();
  expect(await orders()).toMatchObject([{ status: "delivered", refundTransaction: null }]);
  expect(await moved()).toEqual([WITH_FEE, PRICE]);
});

test("a signed delivery is neither signed again nor refunded until the chain shows it expired", async () => {
  const [redrafted, refunded] = await Promise.all([market("solana", "evm"), market("solana", "evm")]);
  const both = [redrafted, refunded];
  await keepFloatFromSending(redrafted.payTo, refunded.payTo);
  await miner.pause();
  const payments = await Promise.all(both.map(({ sign }) => sign()));
  const answers = both.map(({ url }, i) => send(url, payments[i]));
  const drafts = async () => (await Promise.all(both.map(({ payTo }) => payoutsTo(payTo)))).flat();
  await expect.poll(drafts).toMatchObject([{ status: "signed" }, { status: "signed" }]);
  const first = await drafts();
  await letWaitPass(refunded.buyer.address);

  // Their time runs out, and the chain has no block to show it.
  const ends = first.map((draft) => (Number(draft.valid_before) + 2) * 1000);
  await expect.poll(() => Date.now()).toBeGreaterThan(Math.max(...ends));
  expect(await drafts()).toMatchObject(first.map(({ nonce }) => ({ nonce, status: "signed" })));
  expect(await refunded.moved()).toEqual([WITH_FEE, 0n]);
  miner.resume();
  await expect.poll(drafts).toMatchObject([{ block: expect.anything() }, { block: expect.anything() }]);
  await miner.mine(64);
  await expect.poll(async () => (await drafts())[0].nonce).not.toBe(first[0].nonce);
  await expect.poll(refunded.moved).toEqual([0n, 0n]);
  await letFloatSend();

  const [served, refused] = await Promise.all(
    (await Promise.all(answers)).map((answer, i) =>
      answer.status === 503 ? presentUntilKnown(both[i].url, payments[i].headers) : answer,
    ),
  );
  expect([served.text, refused.status]).toEqual([GOODS, 402]);
  await nothingIsReserved();
  expect(await Promise.all(both.map(({ moved }) => moved()))).toEqual([
    [WITH_FEE, PRICE],
    [0n, 0n],
  ]);
});

test("a reorg that mines a delivery which was seen expired leads to no second one and no refund", async () => {
  const both = await Promise.all([market("solana", "evm"), market("solana", "evm")]);
  await keepFloatFromSending(...both.map(({ payTo }) => payTo));
  await miner.pause();
  const fork = await stack.base.client.getBlock();
  const snapshot = await stack.base.rpc("evm_snapshot");
  const payments = await Promise.all(both.map(({ sign }) => sign()));
  const answers = both.map(({ url }, i) => send(url, payments[i]));
  const drafts = async () => (await Promise.all(both.map(({ payTo }) => payoutsTo(payTo)))).flat();
  const mineAt = async (timestamp, blocks) => {
    for (let i = 0; i < blocks; i++) {
      await stack.base.rpc("evm_setNextBlockTimestamp", Number(timestamp));
      await miner.mine();
    }
  };
  await expect.poll(drafts).toMatchObject([{ status: "signed" }, { status: "signed" }]);
  const first = await drafts();
  await letWaitPass(both[1].buyer.address);

  try {
    await mineAt(Math.max(...first.map((draft) => Number(draft.valid_before))), 3);
    const read = "select from watcher_blocks where network = $1 and number > $2";
    await expect.poll(() => stack.sql(read, sides.evm.id, fork.number)).not.toEqual([]);
    expect(await drafts()).toMatchObject(
      first.map(({ nonce }) => ({ nonce, status: "signed", block: expect.anything() })),
    );

    await stack.base.rpc("evm_revert", snapshot);
    await mineAt(fork.timestamp, 4);
    await expect.poll(drafts).toMatchObject([{ block: null }, { block: null }]);
    const sent = Promise.all(first.map(({ payload }) => stack.base.submit(payload)));
    await expect.poll(() => miner.pooled({ to: stack.base.usdc })).toHaveLength(2);
    await mineAt(fork.timestamp, 2);
    await sent;
  } finally {
    await stack.base.rpc("evm_setTime", Math.floor(Date.now() / 1000));
  }
  miner.resume();
  await letFloatSend();

  for (const [i, { url, moved }] of both.entries()) {
    const answer = await answers[i];
    expect((answer.status === 503 ? await presentUntilKnown(url, payments[i].headers) : answer).text).toBe(
      GOODS,
    );
    expect(await moved()).toEqual([WITH_FEE, PRICE]);
  }
  await nothingIsReserved();
  expect(await drafts()).toMatchObject(first.map(({ nonce }) => ({ nonce, status: "paid" })));
});

test("a payment that cannot be delivered is refunded whole, and stops counting against its key's limit", async () => {
  const origin = gate();
  const script = (response) => origin.opened.then(() => response.end(GOODS));
  const [{ api, url, payTo, orders }, key] = await Promise.all([
    market("solana", "evm", script),
    fundedKey("solana"),
  ]);
  const answer = key.call(url);
  await expect.poll(() => api.origin.requests).toHaveLength(1);
  const putBack = await robFloat();
  origin.open();
  await expect
    .poll(async () => (await readFloat()).payouts)
    .toContainEqual(
      expect.objectContaining({ to: payTo, problem: expect.stringMatching(/too little USDC/) }),
    );

  // What is owed back is not the operator's to take.
  const { balanceUsd, reservedUsd } = await floatOn(sides.solana);
  expect(reservedUsd).toBe(0.0101);
  expect(await withdraw({ network: sides.solana.id, to: key.wallet, amountUsd: balanceUsd })).toMatchObject(
    refusal(402, "insufficient_balance", /not reserved/),
  );
  await letWaitPass(key.wallet);

  expect((await answer).text).toMatch(/payment_refunded/);
  await putBack();
  await nothingIsReserved();
  expect(await orders()).toMatchObject([{ status: "refunded", refundTransaction: expect.any(String) }]);
  expect([await sides.solana.chain.balanceOf(key.wallet), await stack.base.balanceOf(payTo)]).toEqual([
    DOLLAR,
    0n,
  ]);
  expect(await key.usage()).toMatchObject({ spentUsd: 0, heldUsd: 0 });
});

test.each(DIRECTIONS)(
  "of 12 payments at once from %s, a float on %s that can deliver 3 takes 3, and then leaves the offers",
  async (fromName, toName) => {
    const { from, to, url, sign, moved } = await market(fromName, toName);
    const [operator, all] = [await to.newAddress(), await to.chain.balanceOf(to.float)];
    const taken = all - 3n * PRICE - 1n;
    const { id } = succeeded(
      await withdraw({ network: to.id, to: operator, amountUsd: formatUnits(taken, 6) }),
    );
    await expect.poll(() => to.chain.balanceOf(operator)).toBe(taken);
    expect(await stack.sql("select action from action_log where subject = $1", id)).toEqual([
      { action: "admin.withdraw_float" },
    ]);

    const payments = await Promise.all(Array.from({ length: 12 }, () => sign()));
    const answers = await Promise.all(
      payments.map(({ headers }, i) => send(stack.spread(url, i), { headers })),
    );
    expect(tally(answers)).toEqual({ 200: 3, 402: 9 });
    const refused = answers.filter(({ status }) => status === 402);
    expect(new Set(refused.map((answer) => offerIn(answer).error))).toEqual(new Set(["no_liquidity"]));
    expect(await moved()).toEqual([3n * WITH_FEE, 3n * PRICE]);
    await expect
      .poll(async () => (await askOffer(url)).accepts.map(({ network }) => network))
      .not.toContain(from.id);

    await nothingIsReserved();
    expect(succeeded(await withdraw({ network: to.id, to: operator })).amount).toBe("1");
    await to.chain.fund(to.float, "1000");
  },
);

test("what a restored backup owes is left to the operator, since it may have been paid", async () => {
  const origin = gate();
  const script = (response) => origin.opened.then(() => response.end(GOODS));
  const { api, buyer, url, payTo, sign, moved, orders } = await market("solana", "evm", script);
  const answer = send(url, await sign());
  await expect.poll(() => api.origin.requests).toHaveLength(1);
  const putBack = await robFloat();
  origin.open();
  await expect.poll(orders).toMatchObject([{ status: "swapping" }]);
  const { db, pool } = connect(stack.instance.config.databaseUrl, 1, createLog("silent"));
  const abandoned = await abandonPayouts(db).finally(() => pool.end());
  await letWaitPass(buyer.address);
  await putBack();
  await stack.base.passBlocks(8n);

  expect(abandoned.map((payout) => payout.payTo).toSorted()).toEqual([buyer.address, payTo].toSorted());
  expect((await answer).text).toMatch(/ask the operator/);
  expect(await moved()).toEqual([WITH_FEE, 0n]);
  expect((await readFloat()).payouts).toEqual([]);
});

test("the metrics show the float", async () => {
  const port = await anyFreePort();
  const server = meterlock(["serve", "--no-pages", "--port", String(await anyFreePort())], {
    ...stack.instance.env,
    METERLOCK_METRICS_PORT: String(port),
  });
  onTestFinished(() => server.signal("SIGTERM"));
  const { text } = await eventually(() => send(`http://127.0.0.1:${port}/metrics`));
  const { network, address, balanceUsd } = await floatOn(sides.solana);

  expect(text).toMatch(/^meterlock_fee_payer_balance\{network="solana:.*coin="SOL"\} [1-9]/m);
  const labels = `{network="${network}",token="USDC",address="${address}"}`;
  for (const line of [
    `balance_usd${labels} ${balanceUsd}`,
    `free_usd${labels} ${balanceUsd}`,
    `oldest_seconds${labels} 0`,
  ])
    expect(text).toContain(`meterlock_float_${line}\n`);
});

test("the audit passes", () => stack.expectAuditToPass());

test("the audit names each of the float's violations once it is planted", async () => {
  const [twice, short, forgotten] = await stack.sql(
    "select * from float_payouts where kind = 'delivery' and status = 'paid'",
  );
  const [{ id: lost }] = await stack.sql(
    "select id from float_payouts where kind = 'refund' and status = 'paid' and network = $1",
    sides.evm.id,
  );
  await stack.sql("update float_payouts set status = 'paid' where kind = 'refund' and key = $1", twice.key);
  await stack.sql("update payments set amount = amount + 1 where id = $1", short.sale_id);
  await stack.sql("update float_payouts set nonce = 'planted' where id = $1", forgotten.id);
  await stack.sql("update float_payouts set status = 'dropped' where id = $1", lost);
  await stack.sql(
    "update float_payouts set status = 'signed', valid_before = 1e12, amount = 1e12 where kind = 'refund' and status = 'paid' and network = $1 and key <> $2",
    sides.solana.id,
    twice.key,
  );
  const [wallet] = await stack.sql("select sealed_secret from float_wallets where family = 'solana'");
  const secret = await createVault(stack.instance.config.masterKeys, {}).open(
    wallet.sealed_secret,
    "float solana",
  );
  await stack.sql("update float_payouts set problem = $1 where id = $2", `key ${secret}.`, lost);

  const { ok, output } = await stack.instance.audit();
  expect(ok).toBe(false);
  expect(output).toContain("table public.float_payouts holds a key in the clear");
  expect(output).toContain(`${twice.sale_id} is both delivered and refunded by the float`);
  expect(output).toContain(`${short.sale_id} is settled, but the float made no such delivery`);
  expect(output).toContain(`${forgotten.id} is paid, but the chain shows no such transfer`);
  expect(output).toContain(`${forgotten.transaction} paid out of the float, and has no paid payout`);
  expect(output).toContain(`${lost} is dropped, but its hold is captured`);
  expect(output).toContain("paid the float, which has neither passed it on nor owes it");
  expect(output).toMatch(/the float on solana:\w+ holds \d+ of \w+ and owes/);
});
