import { Webhook } from "standardwebhooks";
import { describe, expect, test } from "vitest";
import { signIn } from "../harness/account";
import { linkAgent, mintToken } from "../harness/agent";
import { askConsent } from "../harness/consent";
import { createKey } from "../harness/metered-key";
import { startOrigin } from "../harness/origin";
import { signPayment } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { startSeller } from "../harness/seller";
import { send, succeeded } from "../harness/send";
import { IN_PRODUCTION, eventually, useStack } from "../harness/stack";

const stack = useStack();

async function addWebhook(account, fields?, script?) {
  const receiver = await startOrigin(script);
  const { id, secret } = succeeded(
    await account.call("POST", "/v1/webhooks", { url: `${receiver.url}/in?token=receivers-own`, ...fields }),
  );
  const path = `/v1/webhooks/${id}`;
  const log = async () => (await account.call("GET", `${path}/deliveries`)).json.deliveries;
  return {
    receiver,
    secret,
    path,
    log,
    sendTest: () => account.call("POST", `${path}/test`),
    /** Waits until the log holds `count` deliveries and no more, all made, and gives what the receiver verified. */
    async received(count) {
      await eventually(async () =>
        expect((await log()).map(({ status }) => status)).toEqual(Array(count).fill("delivered")),
      );
      return receiver.requests.map(({ body, headers }) => new Webhook(secret).verify(body, headers));
    },
  };
}

describe.concurrent("events", () => {
  test("a settled payment is told once to its seller and once to its buyer", async () => {
    const [key, api] = await Promise.all([stack.fundedKey({ lowBalanceUsd: null }), stack.listApi()]);
    const [buyer, seller] = await Promise.all([addWebhook(key.owner), addWebhook(api.owner)]);

    await key.call(`${api.url}/paid`);

    const [{ transaction }] = await api.payments();
    const data = { amount: "10000", payer: key.address, transaction };
    expect(await seller.received(1)).toMatchObject([
      { type: "payment.settled", data: { ...data, role: "seller", apiId: api.apiId } },
    ]);
    expect(await buyer.received(1)).toMatchObject([
      { type: "payment.settled", data: { ...data, role: "buyer", keyId: key.id } },
    ]);
    const [{ body, headers, url }] = buyer.receiver.requests;
    expect(url).toBe("/in?token=receivers-own");
    expect(() => new Webhook(seller.secret).verify(body, headers)).toThrow(/signature/);
  });

  test("a call that is refused for its own size does not use up the word that the limit is reached", async () => {
    const key = await stack.fundedKey({ maxPerPeriodUsd: 0.01 });
    const hook = await addWebhook(key.owner, { events: ["limit.reached"] });
    for (const amount of [20_000n, 10_000n])
      await key.call((await startSeller({ chains: [stack.base], amount })).url);
    expect((await hook.received(2)).map(({ data }) => data.usedUsd).toSorted()).toEqual([0, 0.01]);
  });

  test("a receiver that hangs gets one delivery at a time, and holds up no other account", async () => {
    const stuck = await addWebhook(await signIn(stack.url), {}, () => {});
    for (let i = 0; i < 10; i++) await stuck.sendTest();
    const other = await addWebhook(await signIn(stack.url));
    await other.sendTest();
    await other.received(1);
    expect(stuck.receiver.requests.length).toBeLessThan(4);
    await stuck.receiver.close();
  });

  test("a payment that the chain refuses is told to its seller", async () => {
    const payer = await stack.base.newPayer();
    const api = await stack.listApi((response) => stack.base.emptyWallet(payer).then(() => response.end()));
    const hook = await addWebhook(api.owner);

    await send(`${api.url}/paid`, { headers: (await signPayment(payer, api.terms)).headers });

    expect(await hook.received(1)).toMatchObject([
      { type: "payment.failed", data: { role: "seller", payer: payer.address } },
    ]);
  });

  test("a payment that is never collected is told to its buyer", async () => {
    const [key, seller] = await Promise.all([
      stack.fundedKey({ lowBalanceUsd: null }),
      startSeller({ chains: [stack.base], maxTimeoutSeconds: 1, paid: (response) => response.end() }),
    ]);
    const hook = await addWebhook(key.owner);

    await key.call(seller.url);

    expect(await hook.received(1)).toMatchObject([
      { type: "payment.failed", data: { role: "buyer", reason: "not_collected" } },
    ]);
  });

  test.each(["key", "agent"])(
    "nearing and reaching the limit of the %s are each told once",
    async (limitOf) => {
      const [key, api, token] = await Promise.all([
        stack.fundedKey(),
        stack.listApi(),
        mintToken(stack.base),
      ]);
      const spender = limitOf === "key" ? key : await linkAgent(stack.url, key, token);
      await key.owner.call("PATCH", spender.path, { maxPerPeriodUsd: 0.05 });
      const hook = await addWebhook(key.owner, { events: ["limit.warning", "limit.reached"] });
      const buy = (count) =>
        Promise.all(Array.from({ length: count }, () => spender.call(`${api.url}/paid`)));

      await buy(3);
      expect(await hook.log()).toEqual([]);
      await buy(1);
      await hook.received(1);
      await buy(10);

      const data = { limitOf, id: spender.id, limitUsd: 0.05 };
      expect(await hook.received(2)).toMatchObject([
        { type: "limit.warning", data: { ...data, usedUsd: 0.04 } },
        { type: "limit.reached", data: { ...data, usedUsd: 0.05 } },
      ]);
    },
  );

  test("a low balance is told once, also when parallel calls bring it about", async () => {
    const [key, api] = await Promise.all([stack.fundedKey({ lowBalanceUsd: 0.975 }), stack.listApi()]);
    const hook = await addWebhook(key.owner, { events: ["balance.low"] });
    await key.call(`${api.url}/paid`);
    expect(await hook.log()).toEqual([]);
    await eventually(async () => expect((await key.usage()).heldUsd).toBe(0));
    // Nothing settles until every payment is signed, so each of them sees the same balance on chain.
    const seller = await startSeller({ chains: [stack.base], paid: (response) => response.end() });

    await Promise.all(Array.from({ length: 5 }, () => key.call(seller.url)));

    const [event] = await hook.received(1);
    expect(event).toMatchObject({ type: "balance.low", data: { keyId: key.id, address: key.address } });
    expect(event.data.balanceUsd).toBeLessThan(0.975);
  });

  test("an approved consent is told without its token", async () => {
    const [key, consent] = await Promise.all([
      createKey(stack.url),
      askConsent(stack.url, { agentName: "Scout" }),
    ]);
    const [hook, off] = await Promise.all([addWebhook(key.owner), addWebhook(key.owner, { enabled: false })]);

    const { id } = (await consent.approve(key)).json;

    const events = await hook.received(1);
    expect(events).toMatchObject([
      { type: "consent.approved", data: { agentKeyId: id, agentName: "Scout" } },
    ]);
    expect(JSON.stringify(events)).not.toContain(consent.consentToken);
    expect(await off.log()).toEqual([]);
  });
});

describe.concurrent("delivery", () => {
  test("is tried again after a 500 under the same id, and again on request", async () => {
    const [account, statuses] = [await signIn(stack.url), [500]];
    const hook = await addWebhook(account, {}, (response) =>
      response.writeHead(statuses.shift() ?? 204).end(),
    );

    const { id } = (await hook.sendTest()).json;

    expect(await hook.received(1)).toHaveLength(2);
    expect(await hook.log()).toMatchObject([
      { id, attempts: 2, lastStatus: 204, lastError: null, payload: String(hook.receiver.requests[0].body) },
    ]);
    expect((await account.call("POST", `${hook.path}/deliveries/${id}/retry`)).status).toBe(202);
    await hook.received(1);
    expect(hook.receiver.requests.map(({ headers }) => headers["webhook-id"])).toEqual([id, id, id]);
  });

  test("follows no redirect, and logs why it failed", async () => {
    const [account, elsewhere] = await Promise.all([signIn(stack.url), startOrigin()]);
    const hook = await addWebhook(account, {}, (response) =>
      response.writeHead(307, { location: elsewhere.url }).end(),
    );

    await hook.sendTest();

    await eventually(async () =>
      expect(await hook.log()).toMatchObject([
        { status: "pending", lastStatus: 307, lastError: expect.stringContaining("307") },
      ]),
    );
    await account.call("DELETE", hook.path);
    expect(elsewhere.requests).toEqual([]);
  });

  test("is not set up for this instance's own chain, an unknown event or an eleventh receiver", async () => {
    const [account, { url }] = await Promise.all([signIn(stack.url), startOrigin()]);
    const add = (fields) => account.call("POST", "/v1/webhooks", { url, ...fields });
    // Inside METERLOCK_ALLOW_PRIVATE, production closes its database's port and not its nodes'.
    const closed = IN_PRODUCTION
      ? `http://${new URL(stack.instance.config.databaseUrl).host}`
      : stack.base.network.rpcUrl;

    expect(await add({ url: closed })).toMatchObject(refusal(400, "forbidden_target"));
    expect(await add({ events: ["payment.made"] })).toMatchObject(refusal(400, "invalid_request", "events"));
    const answers = await Promise.all(Array.from({ length: 12 }, () => add({})));
    expect(answers.filter(({ status }) => status === 201)).toHaveLength(10);
    const { id, secret } = answers.find(({ status }) => status === 201).json;
    expect(await account.call("PATCH", `/v1/webhooks/${id}`, { url: closed })).toMatchObject(
      refusal(400, "forbidden_target"),
    );
    expect(
      (await account.call("GET", "/v1/webhooks")).text +
        JSON.stringify(await stack.sql("select * from webhooks")),
    ).not.toContain(secret);
  });
});

test("deliveries outlive a server that is killed between attempts or in the middle of one", async () => {
  const account = await signIn(stack.url);
  let killed = false;
  const failing = await addWebhook(account, {}, (response) => response.writeHead(killed ? 200 : 500).end());
  const hanging = await addWebhook(account, {}, (response) => killed && response.end());
  await Promise.all([failing.sendTest(), hanging.sendTest()]);
  await eventually(async () =>
    expect([(await failing.log())[0].lastStatus, hanging.receiver.requests.length]).toEqual([500, 1]),
  );
  // A dead server's jobs are taken over after two minutes, which this skips.
  await stack.sql("update graphile_worker._private_jobs set locked_at = locked_at - interval '2 minutes'");

  await stack.instance.killChild("server");
  killed = true;

  for (const hook of [failing, hanging]) expect((await hook.received(1)).length).toBeGreaterThanOrEqual(2);
});
