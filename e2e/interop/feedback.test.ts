import { SDK } from "agent0-sdk";
import { parseAbi } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { linkAgent, mintToken } from "../harness/agent";
import { startSeller } from "../harness/seller";
import { IN_PRODUCTION, eventually, useStack } from "../harness/stack";

const stack = useStack();

const realFetch = fetch;
vi.stubGlobal("fetch", (input, init) => {
  const { hostname } = new URL(input.url ?? input);
  if (!["localhost", "127.0.0.1"].includes(hostname)) throw new Error(`The SDK tried to reach ${hostname}.`);
  return realFetch(input, init);
});
afterAll(() => vi.unstubAllGlobals());

// Production gathers ten minutes of calls into one entry, which this cuts to a second.
beforeAll(() => {
  if (!IN_PRODUCTION) return;
  const hurry = `update graphile_worker._private_jobs set run_at = now()
    where run_at > now() and id in (select id from graphile_worker.jobs where task_identifier = 'give_agent_feedback')`;
  const timer = setInterval(() => stack.sql(hurry).catch(() => {}), 1000);
  return () => clearInterval(timer);
});

/** The SDK has a public subgraph for this chain id. An empty URL makes it read the chain. */
function newSdk(privateKey?) {
  const { chainId, rpcUrl } = stack.base.network;
  const sdk = new SDK({ chainId, rpcUrl, privateKey, subgraphOverrides: { [chainId]: "" } });
  expect(sdk.getSubgraphClient()).toBeUndefined();
  return sdk;
}

async function newAgent(settings?, paid?) {
  const [key, token, seller] = await Promise.all([
    stack.fundedKey(),
    mintToken(stack.base),
    startSeller({ chains: [stack.base], paid }),
  ]);
  const agent = await linkAgent(stack.url, key, token, settings);
  return {
    id: `84532:${token.claim.agentId}`,
    token,
    change: (changes) => key.owner.call("PATCH", agent.path, changes),
    summary: () => newSdk().getReputationSummary(`84532:${token.claim.agentId}`),
    async buy() {
      const answer = await agent.call(seller.url);
      await eventually(async () => expect((await agent.view()).heldUsd).toBe(0));
      return answer;
    },
  };
}

/** Waits until all the feedback that was going to be written is on the chain. */
async function drainFeedback(admin) {
  await eventually(async () => {
    expect((await admin.call("GET", "/v1/admin/jobs")).json.jobs).toEqual([]);
    expect((await admin.call("GET", "/v1/admin/relayers")).json.relayers[0]).toMatchObject({
      queuedCalls: 0,
      pendingTransactions: 0,
    });
  });
}

test.concurrent("agent0-sdk reads the relayer's feedback on paid calls, served and not", async () => {
  const statuses = [200, 500];
  const agent = await newAgent({}, async (response, sale) => {
    await sale.settle();
    response.writeHead(statuses.shift()).end();
  });
  const relayer = privateKeyToAccount(stack.instance.config.relayerKey).address;

  await agent.buy();
  await eventually(async () => expect(await agent.summary()).toEqual({ count: 1, averageValue: 100 }));
  await agent.buy();
  await eventually(async () => expect(await agent.summary()).toEqual({ count: 2, averageValue: 50 }));

  const sdk = newSdk();
  // The SDK's getFeedback only knows the registry once another of its calls has looked it up.
  expect((await sdk.getReputationSummary(agent.id, "successRate", "x402")).count).toBe(2);
  expect(await sdk.getFeedback(agent.id, relayer, 1)).toMatchObject({
    value: 100,
    tags: ["successRate", "x402"],
    isRevoked: false,
  });
  const clients = await stack.base.client.readContract({
    address: stack.base.network.contracts.reputationRegistry,
    abi: parseAbi(["function getClients(uint256) view returns (address[])"]),
    functionName: "getClients",
    args: [BigInt(agent.token.claim.agentId)],
  });
  expect(clients).toEqual([relayer]);
});

test.concurrent(
  "agent0-sdk registers an agent, proves its wallet, and gives and revokes feedback",
  async () => {
    const [ownerKey, walletKey, clientKey] = [
      generatePrivateKey(),
      generatePrivateKey(),
      generatePrivateKey(),
    ];
    const [owner, wallet, client] = [ownerKey, walletKey, clientKey].map(
      (key) => privateKeyToAccount(key).address,
    );
    await Promise.all([owner, client].map((address) => stack.base.fund(address, "1")));
    const [agent, reviewer] = [newSdk(ownerKey).createAgent("Scout", "Finds things"), newSdk(clientKey)];

    const { agentId } = (await (await agent.registerHTTP(`${stack.url}/scout.json`)).waitMined()).result;
    await Promise.all([
      agent.setWallet(wallet, { newWalletPrivateKey: walletKey }).then((sent) => sent.waitMined()),
      reviewer.giveFeedback(agentId, 4.5, "stars").then((sent) => sent.waitMined()),
    ]);

    expect(await agent.getWallet()).toBe(wallet);
    expect(await reviewer.getReputationSummary(agentId, "stars")).toEqual({ count: 1, averageValue: 4.5 });
    await (await reviewer.revokeFeedback(agentId, 1)).waitMined();
    expect((await reviewer.getReputationSummary(agentId)).count).toBe(0);
  },
);

test("the owner's switch and the admin's each stop feedback, and nothing is written for that time later", async () => {
  const [admin, agent] = await Promise.all([stack.signInAsAdmin(), newAgent({ feedback: false })]);

  expect((await agent.buy()).status).toBe(200);
  await agent.change({ feedback: true });
  await admin.call("PATCH", "/v1/admin/switches", { feedbackStopped: true });
  expect((await agent.buy()).status).toBe(200);
  await admin.call("PATCH", "/v1/admin/switches", { feedbackStopped: false });
  await drainFeedback(admin);
  expect((await agent.summary()).count).toBe(0);

  await agent.buy();
  await drainFeedback(admin);
  expect(await agent.summary()).toEqual({ count: 1, averageValue: 100 });
});

test("agents of several accounts each get their own feedback at once, and it outlives a restart", async () => {
  const agents = await Promise.all([newAgent(), newAgent(), newAgent()]);
  await Promise.all(agents.map((agent) => agent.buy()));

  await stack.instance.restart();

  for (const agent of agents)
    await eventually(async () => expect(await agent.summary()).toEqual({ count: 1, averageValue: 100 }));
  await stack.expectAuditToPass();
});
