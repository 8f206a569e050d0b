import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, test } from "vitest";
import { signIn } from "../harness/account";
import { apiFields } from "../harness/listing";
import { createKey } from "../harness/metered-key";
import { GOODS } from "../harness/origin";
import { decodeHeader } from "../harness/payer";
import { acceptsOf, openRails, payFor } from "../harness/rails";
import { send, succeeded, tally } from "../harness/send";
import { eventually, useStack } from "../harness/stack";
import { enableTotp, totpCode } from "../harness/totp";

const FAMILIES = ["evm", "solana", "stellar"];
const stack = useStack({ replica: true, env: { METERLOCK_SOLANA: "on", METERLOCK_STELLAR: "on" } });

let rails;
beforeAll(async () => void (rails = await openRails(stack)));

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, i) => make(i)));
const slowly = async (response) => {
  await sleep(500);
  response.end(GOODS);
};

async function shopOn(rail, script, fields) {
  const payTo = await rail.newAddress();
  const api = await stack.listApi(script, { network: rail.network.name, merchantWallet: payTo, ...fields });
  const cents = async () => Number((await rail.balanceOf(payTo)) / rail.unitsPerCent);
  return { ...api, payTo, paid: `${api.url}/paid`, cents };
}

async function keyOn(families, limits) {
  const key = await createKey(stack.url, limits);
  const { wallets } = succeeded(await key.owner.call("GET", key.path));
  await Promise.all(families.map((family) => rails[family].fund(wallets[family].address, "1")));
  return { ...key, wallets };
}

describe.concurrent.each(FAMILIES)("on %s", (family) => {
  test("one payment sent 20 times at once, to two replicas, runs the origin once", async () => {
    const rail = rails[family];
    const shop = await shopOn(rail, slowly);
    const { headers } = await payFor(shop.paid, rail, await rail.newPayer("1"));
    const answers = await times(20, (i) => send(stack.spread(shop.paid, i), { headers }));
    expect(tally(answers)[200]).toBe(1);
    const receipt = decodeHeader(answers.find(({ status }) => status === 200).headers["payment-response"]);
    expect(receipt).toMatchObject({ success: true, network: rail.network.id });
    expect((await send(shop.paid, { headers })).status).toBe(402);
    expect([shop.origin.requests.length, await shop.cents()]).toEqual([1, 1]);
  });

  test("20 payments from a wallet that can fund one run the origin once", async () => {
    const rail = rails[family];
    const [shop, payer] = await Promise.all([shopOn(rail, slowly), rail.newPayer("0.01")]);
    const payments = await times(20, () => payFor(shop.paid, rail, payer));
    const answers = await times(20, (i) =>
      send(stack.spread(shop.paid, i), { headers: payments[i].headers }),
    );
    expect(tally(answers)).toEqual({ 200: 1, 402: 19 });
    expect([shop.origin.requests.length, await shop.cents()]).toEqual([1, 1]);
  });

  test("of 50 settles at once, each sent twice and one from an empty wallet, 49 succeed", async () => {
    const rail = rails[family];
    const [shop, rich, poor] = await Promise.all([shopOn(rail), rail.newPayer("1"), rail.newPayer("0.01")]);
    const doomed = await payFor(shop.paid, rail, poor);
    expect((await send(shop.paid, { headers: (await payFor(shop.paid, rail, poor)).headers })).status).toBe(
      200,
    );
    const payments = [doomed, ...(await times(49, () => payFor(shop.paid, rail, rich)))];
    const answers = await times(100, (i) =>
      send(stack.spread(`${stack.url}/facilitator/settle`, i), { json: payments[i >> 1].body }),
    );
    expect(answers.filter(({ json }) => json.success)).toHaveLength(49);
    expect(answers[0].json.errorReason).toBe("insufficient_funds");
    expect(await shop.cents()).toBe(50);
  });

  test("an origin that fails is not paid, and the same payment is good again", async () => {
    const rail = rails[family];
    const statuses = [500, 200];
    const shop = await shopOn(rail, (response) => response.writeHead(statuses.shift()).end());
    const { headers } = await payFor(shop.paid, rail, await rail.newPayer("1"));
    expect([(await send(shop.paid, { headers })).status, await shop.cents()]).toEqual([500, 0]);
    expect([(await send(shop.paid, { headers })).status, await shop.cents()]).toEqual([200, 1]);
  });

  test("credit is given only where a payment's own expiry is known", async () => {
    const rail = rails[family];
    const shop = await shopOn(rail, undefined, { settle: "deferred" });
    const { headers } = await payFor(shop.paid, rail, await rail.newPayer("1"));
    const receipt = decodeHeader((await send(shop.paid, { headers })).headers["payment-response"]);
    expect(receipt.deferred === true).toBe(family === "evm");
    await eventually(async () => expect(await shop.cents()).toBe(1));
  });

  test("40 calls at once on a limit of 20 cents spend exactly that", async () => {
    const [shop, key] = await Promise.all([shopOn(rails[family]), keyOn([family], { maxPerPeriodUsd: 0.2 })]);
    const answers = await times(40, (i) => key.call(shop.paid, {}, i % 2 ? stack.url : stack.replicaUrl));
    expect(tally(answers)).toEqual({ 200: 20, 402: 20 });
    expect(await shop.cents()).toBe(20);
    await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.2, heldUsd: 0 }));
  });

  test("a key's wallet takes a deposit, shows it and gives it back", async () => {
    const rail = rails[family];
    const { name: network } = rail.network;
    const key = await createKey(stack.url);
    const { address } = succeeded(await key.owner.call("POST", `${key.path}/deposit-address`, { network }));
    // A key pays this address, since the faucet would open its account if the route had not.
    const giver = await keyOn([family]);
    succeeded(
      await giver.owner.call("POST", `${giver.path}/withdraw`, { network, to: address, amountUsd: 0.25 }),
    );
    expect((await key.balance()).balances[network]).toMatchObject({ balance: 0.25, held: 0 });

    const to = await rail.newAddress();
    expect(succeeded(await key.owner.call("POST", `${key.path}/withdraw`, { network, to })).amountUsd).toBe(
      0.25,
    );
    expect([await rail.balanceOf(to), await rail.balanceOf(address)]).toEqual([25n * rail.unitsPerCent, 0n]);
  });

  test("an address of another family is refused, as a seller's and for a withdrawal", async () => {
    const { name: network } = rails[family].network;
    const key = await keyOn([family]);
    for (const other of FAMILIES.filter((one) => one !== family)) {
      const { address } = key.wallets[other];
      const fields = apiFields("http://127.0.0.1:9", { network, merchantWallet: address });
      const listed = await key.owner.call("POST", "/v1/apis", fields);
      expect([listed.status, listed.json.message]).toEqual([400, expect.stringContaining("merchantWallet")]);
      expect((await key.owner.call("POST", `${key.path}/withdraw`, { network, to: address })).status).toBe(
        400,
      );
    }
    expect((await key.balance()).balances[network]).toMatchObject({ balance: 1, held: 0 });
  });
});

test("one route offers every network of its seller, and one limit counts a cent on each", async () => {
  const [solana, stellar] = await Promise.all([rails.solana.newAddress(), rails.stellar.newAddress()]);
  const merchantWallets = { "solana-devnet": solana, "stellar:testnet": stellar };
  const everywhere = await shopOn(rails.evm, undefined, { merchantWallets });
  const offered = (await acceptsOf(everywhere.paid)).map(({ network, amount, payTo }) => [
    network,
    amount,
    payTo,
  ]);
  expect(offered).toEqual([
    [rails.evm.network.id, "10000", everywhere.payTo],
    [rails.solana.network.id, "10000", solana],
    ["stellar:testnet", "100000", stellar],
  ]);
  for (const family of FAMILIES)
    expect((await (await keyOn([family])).call(everywhere.paid)).text).toBe(GOODS);
  expect([
    await everywhere.cents(),
    await rails.solana.balanceOf(solana),
    await rails.stellar.balanceOf(stellar),
  ]).toEqual([1, 10_000n, 100_000n]);

  const key = await keyOn(FAMILIES, { maxPerPeriodUsd: 0.03 });
  const shops = await Promise.all(FAMILIES.map((family) => shopOn(rails[family])));
  for (const { paid } of shops) expect((await key.call(paid)).text).toBe(GOODS);
  for (const { paid } of shops) expect((await key.call(paid)).json.error).toBe("spending_limit_exceeded");
  expect(await key.usage()).toMatchObject({ spentUsd: 0.03, heldUsd: 0 });
});

test("a key from before there were other rails gets one wallet on each, whoever asks first, and exports them", async () => {
  const owner = await signIn(stack.url);
  const key = await createKey(stack.url, {}, owner);
  await stack.sql("delete from metered_wallets where key_id = $1 and family <> 'evm'", key.id);
  const headers = { authorization: `Bearer ${owner.token}` };
  const views = await times(8, (i) => send(stack.spread(stack.url + key.path, i), { headers }));
  const { wallets } = views[0].json;
  expect(views.map(({ json }) => json.wallets)).toEqual(Array(8).fill(wallets));
  expect(wallets.evm.address).toBe(key.address);

  await rails.solana.fund(wallets.solana.address, "1");
  expect((await key.call((await shopOn(rails.solana)).paid)).text).toBe(GOODS);
  const code = totpCode((await enableTotp(owner)).secret, 1);
  const exported = succeeded(await owner.call("POST", `${key.path}/export-key`, { code })).wallets;
  for (const family of FAMILIES)
    expect(exported[family]).toEqual({
      address: wallets[family].address,
      privateKey: expect.stringMatching(/^\w{56,}$/),
    });
});

describe("after kill -9 of everything", () => {
  const runs = {};
  beforeAll(async () => {
    for (const family of FAMILIES) {
      const [shop, key] = await Promise.all([shopOn(rails[family]), keyOn([family])]);
      const call = (id) =>
        key.call(`${shop.paid}?call=${id}`, { headers: { "idempotency-key": `call-${id}` } });
      runs[family] = { shop, key, call, started: 0 };
    }
    const callers = Object.values(runs).flatMap((run) =>
      times(4, async (caller) => {
        // Out of step, so that the kill finds calls at different stages.
        await sleep(caller * 70);
        while (run.started < 60 && (await run.call(run.started++).catch(() => null))?.status === 200);
      }),
    );
    await eventually(() =>
      expect(Math.min(...Object.values(runs).map((run) => run.started))).toBeGreaterThan(8),
    );
    await stack.instance.killAll();
    await Promise.all(callers);
    await stack.instance.restart();
  });

  test.concurrent.each(FAMILIES)("every call on %s is answered, and paid once", async (family) => {
    const { shop, key, call, started } = runs[family];
    await times(started, (id) => eventually(async () => expect((await call(id)).text).toBe(GOODS)));
    expect(await shop.cents()).toBe(started);
    await eventually(async () => expect((await key.usage()).spentUsd).toBe(started / 100));
    expect(await rails[family].balanceOf(key.wallets[family].address)).toBe(
      BigInt(100 - started) * rails[family].unitsPerCent,
    );
  });
});

test("the audit passes", () => stack.expectAuditToPass());
