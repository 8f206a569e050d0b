import { describe, expect, test } from "vitest";
import { linkAgent, mintToken } from "../harness/agent";
import { proxyUrl } from "../harness/metered-key";
import { startOrigin } from "../harness/origin";
import { refusal } from "../harness/refusal";
import { startSeller } from "../harness/seller";
import { send, tally } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true });

async function prepare(keyLimits?, agentLimits?) {
  const [key, token, seller] = await Promise.all([
    stack.fundedKey(keyLimits),
    mintToken(stack.base),
    startSeller({ chains: [stack.base] }),
  ]);
  return { key, token, seller, agent: await linkAgent(stack.url, key, token, agentLimits) };
}

test("ten agents on one key, 200 parallel calls over two replicas: no limit is passed", async () => {
  const [key, api, ...tokens] = await Promise.all([
    stack.fundedKey({ maxPerPeriodUsd: 0.5 }, "5"),
    stack.listApi(),
    ...Array.from({ length: 10 }, () => mintToken(stack.base)),
  ]);
  // Together they may spend $0.65, so both kinds of limit have calls to refuse.
  const cents = tokens.map((_, i) => i + 2);
  const agents = await Promise.all(
    tokens.map((token, i) => linkAgent(stack.url, key, token, { maxPerPeriodUsd: cents[i] / 100 })),
  );

  const answers = await Promise.all(
    agents.map((agent) =>
      Promise.all(
        Array.from({ length: 20 }, (_, i) => agent.call(`${api.url}/paid`, {}, stack.spread(stack.url, i))),
      ),
    ),
  );

  expect(tally(answers.flat())).toEqual({ 200: 50, 402: 150 });
  expect(new Set(answers.flat().flatMap(({ json }) => json?.limitOf ?? []))).toEqual(
    new Set(["agent", "key"]),
  );
  expect([await api.earned(), await stack.base.balanceOf(key.address)]).toEqual([500_000n, 4_500_000n]);
  await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.5, heldUsd: 0 }));
  for (const [i, agent] of agents.entries()) {
    const served = tally(answers[i])[200] ?? 0;
    expect(served).toBeLessThanOrEqual(cents[i]);
    expect(await agent.view()).toMatchObject({ spentUsd: served / 100, heldUsd: 0 });
  }
});

describe.concurrent("an agent key", () => {
  test("works only with its own X-Agent-ID", async () => {
    const { agent, token, seller } = await prepare();
    const { agentId } = token.claim;

    for (const id of [{}, { "x-agent-id": `${agentId}0` }, { "x-agent-id": `0${agentId}` }]) {
      const headers = { "x-service-key": agent.secret, ...id };
      expect(await send(proxyUrl(stack.url, seller.url), { headers })).toMatchObject(
        refusal(401, "invalid_key", /X-Agent-ID/),
      );
    }
    expect(seller.requests).toEqual([]);
  });

  test("never reaches the seller, in whichever header it comes", async () => {
    const [{ agent }, origin] = await Promise.all([prepare(), startOrigin()]);

    for (const carrier of [
      { "x-service-key": agent.secret },
      { "x-api-key": agent.secret },
      { authorization: `Bearer ${agent.secret}` },
    ]) {
      const headers = { "x-agent-id": agent.headers["x-agent-id"], ...carrier };
      expect((await send(proxyUrl(stack.url, origin.url), { headers })).status).toBe(200);
    }
    expect(JSON.stringify(origin.requests)).not.toContain(agent.secret);
  });

  test.each(["agent", "key"])("is bound by each limit of the %s", async (limitOf) => {
    const { key, agent, seller } = await prepare();
    const change = (limits) => key.owner.call("PATCH", limitOf === "key" ? key.path : agent.path, limits);
    const cases = [
      [{ maxPerTransactionUsd: 0.009999 }, refusal(402, "spending_limit_exceeded", `${limitOf}'s`)],
      [{ maxPerPeriodUsd: 0 }, refusal(402, "spending_limit_exceeded", `${limitOf}'s`)],
      [{ allowedHosts: ["localhost:1"] }, refusal(400, "forbidden_target", `${limitOf}'s`)],
      [{ expiresAt: "2020-01-01T00:00:00Z" }, refusal(401, "invalid_key", "expired")],
      [{ paused: true }, refusal(403, "key_paused", `This ${limitOf}`)],
    ];

    for (const [limits, expected] of cases) {
      await change(limits);
      expect(await agent.call(seller.url, {}, stack.replicaUrl)).toMatchObject(expected);
      await change(
        Object.fromEntries(Object.keys(limits).map((name) => [name, name === "paused" ? false : null])),
      );
    }

    expect(seller.payments).toEqual([]);
    await change({ allowedHosts: [new URL(seller.url).host], maxPerTransactionUsd: 0.01 });
    expect((await agent.call(seller.url, {}, stack.replicaUrl)).status).toBe(200);
  });

  test.each(["agent", "key"])(
    "stops on the other replica's next request when the %s is revoked",
    async (which) => {
      const { key, agent, seller } = await prepare();
      expect((await agent.call(seller.url, {}, stack.replicaUrl)).status).toBe(200);

      await key.owner.call("DELETE", which === "key" ? key.path : agent.path);

      expect(await agent.call(seller.url, {}, stack.replicaUrl)).toMatchObject(
        refusal(401, "invalid_key", "revoked"),
      );
      expect(seller.payments).toHaveLength(1);
    },
  );

  test("revoked while the seller makes its offer signs nothing", async () => {
    const { key, agent, seller } = await prepare();
    const { headers } = await send(seller.url);
    const slow = await startOrigin(async (response) => {
      await key.owner.call("DELETE", agent.path);
      response.writeHead(402, { "payment-required": headers["payment-required"] }).end();
    });

    expect(await agent.call(slow.url)).toMatchObject(refusal(401, "invalid_key"));
    expect(slow.requests).toHaveLength(1);
  });

  test("is suspended when its token changes hands, and stays so when it comes back", async () => {
    const { key, agent, token, seller } = await prepare();
    const idle = await linkAgent(stack.url, key, token);
    expect((await agent.call(seller.url)).status).toBe(200);

    await token.transfer(key.owner.address);

    expect(await agent.call(seller.url, {}, stack.replicaUrl)).toMatchObject(
      refusal(401, "invalid_key", /changed hands/),
    );
    expect((await idle.view()).status).toBe("suspended");
    await token.transfer(token.holder.address, key.owner.wallet);
    expect((await agent.call(seller.url)).status).toBe(401);
    expect(seller.payments).toHaveLength(1);
  });

  test("sees its own calls and totals, and not its key's other spenders'", async () => {
    const { key, agent, seller } = await prepare();
    await Promise.all([key.call(`${seller.url}/by-key`), agent.call(`${seller.url}/by-agent`)]);

    await eventually(async () => expect((await key.usage()).spentUsd).toBe(0.02));

    const own = { spentUsd: 0.01, logs: [{ url: `${seller.url}/by-agent`, payment: "spent" }] };
    expect((await send(`${stack.url}/metered/usage`, { headers: agent.headers })).json).toMatchObject(own);
    expect((await key.owner.call("GET", `${agent.path}/usage`)).json).toMatchObject(own);
  });
});

test("the audit passes", () => stack.expectAuditToPass());
