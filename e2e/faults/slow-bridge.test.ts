import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { askOffer, offerIn, signAccept } from "../harness/bridge";
import { MARKET_ENV, useMarket } from "../harness/market";
import { createKey } from "../harness/metered-key";
import { GOODS } from "../harness/origin";
import { RESOURCE, newAddress, newWallet, requirementsOf, signPayment } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { startSeller } from "../harness/seller";
import { send, succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ env: { ...MARKET_ENV, METERLOCK_BRIDGE_WAIT: "3600", METERLOCK_SETTLE_WAIT: "6" } });
const market = useMarket(stack, ["USDC"]);

const targetAccept = () =>
  requirementsOf({ network: stack.base.network, payTo: newAddress(), amount: 50_000n }, 2);
const throughBridge = (amount) => ({
  network: stack.fuji.network,
  payTo: stack.fuji.network.contracts.bridge,
  amount,
});
const ordersOf = (payer, column = "id") =>
  stack.sql(`select id from bridge_orders where payer = $1 and ${column} is not null`, payer);
const settle = (json, headers) =>
  send(`${stack.url}/bridge/settle`, { json: { resource: RESOURCE, ...json }, headers });

async function solverReturns() {
  const json = { targetAccept: targetAccept() };
  await eventually(async () =>
    expect(succeeded(await send(`${stack.url}/bridge/quote`, { json })).accepts).toHaveLength(1),
  );
}

/** A key with money on one chain, and a seller who is paid on the other. */
async function keyThatMustSwap() {
  const [key, seller] = await Promise.all([
    createKey(stack.url),
    startSeller({ chains: [stack.base], amount: 50_000n }),
  ]);
  await Promise.all([stack.fuji.fund(key.address, "1"), solverReturns()]);
  return { key, seller };
}

test("a proof that is still pending goes to its buyer, not to whoever read the payment from the chain", async () => {
  await solverReturns();
  const payment = await signPayment(await stack.fuji.newPayer(), throughBridge(50_500n));
  const json = { sourcePayment: payment.body.paymentPayload, targetAccept: targetAccept() };
  const headers = { "idempotency-key": randomUUID() };
  await market.base.pause();
  expect((await settle(json, headers)).status).toBe(503);
  market.base.resume();
  await expect.poll(() => stack.base.balanceOf(json.targetAccept.payTo)).toBe(50_000n);
  expect((await settle({ ...json, resource: `${RESOURCE}/mine` }, headers)).status).toBe(402);
  expect((await settle(json)).status).toBe(402);
  await expect.poll(async () => (await settle(json, headers)).status).toBe(200);
});

test("a payment that was refused cannot be turned to another recipient later", async () => {
  await solverReturns();
  const buyer = newWallet();
  const sourcePayment = (await signPayment(buyer, throughBridge(50_500n))).body.paymentPayload;
  expect(await settle({ sourcePayment, targetAccept: targetAccept() })).toMatchObject(
    refusal(402, "insufficient_funds"),
  );
  await stack.fuji.fund(buyer.address, "1");
  expect(await settle({ sourcePayment, targetAccept: targetAccept() })).toMatchObject(
    refusal(402, "invalid_exact_evm_payload_recipient_mismatch"),
  );
});

test("a key that is retried while its swap is pending swaps once", async () => {
  const { key, seller } = await keyThatMustSwap();
  await market.base.pause();
  for (let tries = 0; tries < 2; tries++)
    expect(await key.call(seller.url)).toMatchObject(refusal(503, "swap_pending"));
  expect(await ordersOf(key.address)).toHaveLength(1);
  market.base.resume();
  await expect.poll(() => stack.base.balanceOf(key.address)).toBe(50_000n);
  expect((await key.call(seller.url)).text).toBe(GOODS);
  expect(await stack.fuji.balanceOf(key.address)).toBe(949_500n);
});

test("a key that is paused during its swap signs nothing for the seller", async () => {
  const { key, seller } = await keyThatMustSwap();
  await market.base.pause();
  const call = key.call(seller.url);
  await expect.poll(() => ordersOf(key.address)).toHaveLength(1);
  succeeded(await key.owner.call("PATCH", key.path, { paused: true }));
  market.base.resume();
  // On a busy machine the swap can outlast the call's wait.
  expect(["key_paused", "swap_pending"]).toContain((await call).json?.error);
  expect(seller.payments).toEqual([]);
});

test("a key whose payment is spent goes on presenting it long after its expiry", async () => {
  let settledAt;
  const paid = async (response, sale) => {
    if (!settledAt) await sale.settle();
    settledAt ??= Date.now();
    if (Date.now() - settledAt > 37_000) response.end(GOODS);
    else response.writeHead(503, { "x-meterlock-error": "settlement_pending" }).end();
  };
  const [key, seller] = await Promise.all([
    stack.fundedKey(),
    startSeller({ chains: [stack.base], maxTimeoutSeconds: 5, paid }),
  ]);
  expect((await key.call(seller.url)).text).toBe(GOODS);
});

test("a deposit whose log was missed is still forwarded", async () => {
  await solverReturns();
  const [api, buyer] = await Promise.all([stack.listApi(), stack.fuji.newPayer()]);
  const url = `${api.url}/paid`;
  const { headers } = await signAccept(stack.fuji, buyer, (await askOffer(url)).accepts[1], url);
  // Drops the watcher's write, which is the first to set the deposit.
  await stack.sql(`create sequence deposits;
    create function miss_deposit() returns trigger language plpgsql as $$ begin return case when nextval('deposits') = 1 then old else new end; end $$;
    create trigger miss_deposit before update on bridge_orders for each row
    when (old.deposited is null and new.deposited is not null) execute function miss_deposit()`);
  await eventually(async () => expect((await send(url, { headers })).text).toBe(GOODS));
  expect(await stack.sql("select last_value from deposits")).toEqual([{ last_value: "2" }]);
  expect(offerIn(await send(url, { headers })).error).toBe("duplicate_settlement");
});

test("a transfer of nothing to the bridge costs the relayer nothing", async () => {
  const buyer = newWallet();
  await stack.fuji.submit(await signPayment(buyer, throughBridge(0n)));
  await stack.fuji.passBlocks();
  expect(await ordersOf(buyer.address)).toEqual([]);
});

test("the audit passes", () => stack.expectAuditToPass());
