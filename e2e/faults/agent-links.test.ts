import { pad } from "viem";
import { describe, expect, test } from "vitest";
import { linkAgent, mintToken, signChallenge } from "../harness/agent";
import { askConsent } from "../harness/consent";
import { createKey } from "../harness/metered-key";
import { GOODS, startOrigin } from "../harness/origin";
import { newAddress, newWallet } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { send, tally } from "../harness/send";
import { newSmartWallet } from "../harness/smart-wallet";
import { useStack } from "../harness/stack";

const stack = useStack({ replica: true });

const prepare = () => Promise.all([createKey(stack.url), mintToken(stack.base)]);
const link = (key, signed) => key.owner.call("POST", "/agent-keys", { meteredKeyId: key.id, ...signed });
const agentsOf = async (key) => (await key.owner.call("GET", "/agent-keys")).json.keys;
const challenge = (key, claim) => key.owner.call("POST", "/agent-keys/challenge", claim);

/** Someone's own node: it passes calls on to the second chain, until `answer` is set. */
async function startNode() {
  const node = await startOrigin(async (response, { body }) => {
    const headers = { "content-type": "application/json" };
    response.end(node.answer ?? (await send(stack.fuji.network.rpcUrl, { body, headers })).body);
  });
  return node;
}

describe.concurrent("linking an agent", () => {
  test("the token's owner signs, and the key is shown once", async () => {
    const [key, token] = await prepare();

    const agent = await linkAgent(stack.url, key, token, { label: "<script>" });

    expect(agent.secret).toMatch(/^sk-agent-/);
    const listed = await agentsOf(key);
    expect(listed).toMatchObject([
      { id: agent.id, label: "<script>", status: "active", token: { owner: token.holder.address } },
    ]);
    expect(JSON.stringify(listed) + stack.instance.logs()).not.toContain(agent.secret);
  });

  test("a wrong signature or someone else's token creates nothing, and leaves the challenge usable", async () => {
    const [key, { claim, holder }] = await prepare();
    const { message, signature } = await signChallenge(key.owner, claim, holder);
    const wrong = [
      await key.owner.wallet.signMessage({ message }),
      await holder.signMessage({ message: `${message}.` }),
      signature.slice(0, -10),
      `0x${"00".repeat(65)}`,
    ];

    for (const bad of wrong)
      expect(await link(key, { message, signature: bad })).toMatchObject(
        refusal(403, "not_token_owner", holder.address),
      );

    expect(await agentsOf(key)).toEqual([]);
    expect((await link(key, { message, signature })).status).toBe(201);
  });

  test("a token sold after its challenge was signed is not linked", async () => {
    const [key, token] = await prepare();
    const signed = await signChallenge(key.owner, token.claim, token.holder);
    await token.transfer();

    expect(await link(key, signed)).toMatchObject(refusal(403, "not_token_owner"));
    expect(await agentsOf(key)).toEqual([]);
  });

  test("a challenge makes one key, however many ask at once", async () => {
    const [key, { claim, holder }] = await prepare();
    const signed = await signChallenge(key.owner, claim, holder);

    expect(tally(await Promise.all(Array.from({ length: 10 }, () => link(key, signed))))).toEqual({
      201: 1,
      400: 9,
    });

    expect(await link(key, signed)).toMatchObject(refusal(400, "invalid_challenge"));
    expect(await agentsOf(key)).toHaveLength(1);
  });

  test("another account's, an altered and an expired challenge create nothing", async () => {
    const [[key, { claim, holder }], other] = await Promise.all([prepare(), createKey(stack.url)]);
    const signed = await signChallenge(key.owner, claim, holder);
    const altered = signed.message.replace("Agent: ", "Agent: 0");

    expect(await link(other, signed)).toMatchObject(refusal(400, "invalid_challenge"));
    expect(
      await link(key, { message: altered, signature: await holder.signMessage({ message: altered }) }),
    ).toMatchObject(refusal(400, "invalid_challenge"));
    await stack.sql("update agent_challenges set expires_at = now() where account = $1", key.owner.address);
    expect(await link(key, signed)).toMatchObject(refusal(400, "invalid_challenge"));

    expect([await agentsOf(key), await agentsOf(other)]).toEqual([[], []]);
  });

  test("a revoked metered key takes no agent", async () => {
    const [key, { claim, holder }] = await prepare();
    await key.owner.call("DELETE", key.path);

    expect(await link(key, await signChallenge(key.owner, claim, holder))).toMatchObject(
      refusal(409, "key_revoked"),
    );
  });

  test("what is not a token gets no challenge", async () => {
    const [key, { claim }] = await prepare();

    for (const change of [
      { agentId: "999999" },
      { contractAddress: stack.base.usdc },
      { contractAddress: newAddress() },
    ])
      expect(await challenge(key, { ...claim, ...change })).toMatchObject(refusal(400, "token_not_found"));
    for (const agentId of ["-1", "1.5", "0x1", "9".repeat(78), 2 ** 60, "seven"])
      expect(await challenge(key, { ...claim, agentId })).toMatchObject(
        refusal(400, "invalid_request", "agentId"),
      );
  });

  test.each([true, false])(
    "a smart wallet (deployed: %s) links its token, and no other wallet does",
    async (deployed) => {
      const [[key, token], wallet, other] = await Promise.all([
        prepare(),
        newSmartWallet(stack.base, { deployed }),
        newSmartWallet(stack.base, { deployed }),
      ]);
      await token.transfer(wallet.address);

      expect(await link(key, await signChallenge(key.owner, token.claim, other))).toMatchObject(
        refusal(403, "not_token_owner"),
      );
      expect(await agentsOf(key)).toEqual([]);
      expect(await link(key, await signChallenge(key.owner, token.claim, wallet))).toMatchObject({
        status: 201,
        json: { token: { owner: wallet.address } },
      });
    },
  );
});

describe.concurrent("a custom RPC URL", () => {
  async function linkThroughNode() {
    const [key, token, node, origin] = await Promise.all([
      createKey(stack.url),
      mintToken(stack.fuji),
      startNode(),
      startOrigin(),
    ]);
    const claim = { ...token.claim, network: "eip155:43113", rpcUrl: `${node.url}/v2/provider-secret` };
    return { token, node, origin, agent: await linkAgent(stack.url, key, { ...token, claim }) };
  }

  const answering = (result) => JSON.stringify({ result });

  test("cannot claim a token that the instance's own node gives to someone else", async () => {
    const [key, token] = await Promise.all([createKey(stack.url), mintToken(stack.fuji)]);
    const liar = await startOrigin((response, { body }) =>
      response.end(answering(body.includes("eth_chainId") ? "0xa869" : pad(key.owner.address))),
    );
    const answer = await challenge(key, { ...token.claim, network: "eip155:43113", rpcUrl: liar.url });
    expect(answer).toMatchObject(refusal(400, "invalid_request", /disagrees/));
  });

  test("that lags behind the token's minting refuses calls, but suspends nothing for good", async () => {
    const { node, origin, agent } = await linkThroughNode();
    node.answer = JSON.stringify({ error: { code: 3, message: "execution reverted" } });
    expect((await agent.call(origin.url)).status).toBe(401);
    node.answer = undefined;
    expect((await agent.call(origin.url)).text).toBe(GOODS);
  });

  test("cannot put its own words in the log, or cause a 500", async () => {
    const { node, origin, agent } = await linkThroughNode();
    node.answer = JSON.stringify({ error: { code: -1, message: "bad key provider-secret" } });
    expect((await agent.call(origin.url)).status).toBe(503);
    expect(stack.instance.logs()).not.toContain("provider-secret");
    node.answer = answering({ toString: 1 });
    const claim = { contractAddress: newAddress(), agentId: "1", network: "eip155:1", rpcUrl: node.url };
    expect((await challenge(await createKey(stack.url), claim)).status).toBe(400);
  });

  test("is asked for the owner on each call, and its path is never shown", async () => {
    const { token, node, origin, agent } = await linkThroughNode();
    const asked = node.requests.length;

    expect((await agent.call(origin.url)).text).toBe(GOODS);

    expect(node.requests.slice(asked)).toMatchObject([{ url: "/v2/provider-secret" }]);
    const view = await agent.view();
    expect(view).toMatchObject({ feedbackPossible: false, token: { customRpcHost: new URL(node.url).host } });
    const stored = await stack.sql("select * from agent_keys");
    expect(JSON.stringify([view, stored]) + stack.instance.logs()).not.toContain("provider-secret");
    await token.transfer();
    expect(await agent.call(origin.url)).toMatchObject(refusal(401, "invalid_key", /changed hands/));
  });

  test.each([
    "<html>",
    "null",
    '{"result":null}',
    '{"result":{}}',
    '{"error":"slow down"}',
    '{"error":{"code":-32005,"message":"limit"}}',
  ])("that answers %s stops the call, and does not suspend the key", async (answer) => {
    const { node, origin, agent } = await linkThroughNode();

    node.answer = answer;
    expect(await agent.call(origin.url)).toMatchObject(refusal(503, "chain_unavailable"));
    expect(origin.requests).toEqual([]);

    node.answer = undefined;
    expect((await agent.call(origin.url)).status).toBe(200);
  });

  test("cannot be this instance's own chain or database", async () => {
    const [key, { claim }] = await prepare();
    const ports = [stack.base.network.rpcUrl, stack.instance.config.databaseUrl].map(
      (url) => new URL(url).port,
    );

    for (const rpcUrl of ports.flatMap((port) => [`http://127.0.0.1:${port}`, `http://localhost:${port}`]))
      expect(await challenge(key, { ...claim, rpcUrl })).toMatchObject(refusal(400, "forbidden_target"));
  });

  test("must be a node of the chain named", async () => {
    const [[key, { claim }], node, page] = await Promise.all([prepare(), startNode(), startOrigin()]);

    expect(await challenge(key, { ...claim, rpcUrl: node.url })).toMatchObject(
      refusal(400, "invalid_request", /serves chain 43113, not eip155:84532/),
    );
    const notANode = await challenge(key, { ...claim, rpcUrl: page.url });
    expect(notANode).toMatchObject(refusal(400, "invalid_request", /rpcUrl/));
    expect(notANode.text).not.toContain(GOODS);
  });
});

describe.concurrent("consent", () => {
  const reject = (key, { consentToken }) =>
    key.owner.call("POST", "/agent-keys/consent/reject", { consentToken });
  const read = async (key, { consentToken }) =>
    (await key.owner.call("GET", `/agent-keys/consent/${consentToken}`)).json;
  const expire = ({ wallet }) =>
    stack.sql("update agent_consents set expires_at = now() where agent_pub_key = $1", wallet.address);

  test("an agent asks, its owner approves with a budget, and the retrieved key pays within it", async () => {
    const wallet = newWallet();
    const [key, api, consent] = await Promise.all([
      stack.fundedKey(),
      stack.listApi(),
      askConsent(stack.url, { agentName: "<script>", agentPubKey: wallet.publicKey }, wallet),
    ]);
    expect(consent.authorizeUrl).toBe(`${stack.url}/authorize?token=${consent.consentToken}`);
    expect(await consent.status()).toEqual({ status: "consent_pending", expiresAt: consent.expiresAt });
    expect(await read(key, consent)).toMatchObject({
      agentPubKey: wallet.address,
      claims: { agentName: "<script>" },
      ownership: { heldBy: "unclaimed" },
    });
    expect(await consent.retrieve(await consent.signNonce())).toMatchObject(refusal(409, "consent_pending"));

    expect((await consent.approve(key, { maxPerPeriodUsd: 0.01 })).json.agentKey).toMatchObject({
      status: "pending",
      hint: null,
    });
    const { json } = await consent.retrieve(await consent.signNonce());

    const call = () =>
      send(`${stack.url}/metered/${api.apiId}/paid`, {
        headers: { "x-service-key": json.key, "x-agent-id": json.agentId },
      });
    expect((await call()).text).toBe(GOODS);
    expect(await call()).toMatchObject(refusal(402, "spending_limit_exceeded", /agent's/));
    expect(await consent.status()).toEqual({ status: "retrieved", expiresAt: expect.any(String) });
    expect(await consent.approve(key)).toMatchObject(refusal(409, "consent_retrieved"));
    expect(stack.instance.logs()).not.toContain(consent.consentToken);
  });

  test("twenty parallel retrieves over two replicas give one key", async () => {
    const [key, consent] = await Promise.all([createKey(stack.url), askConsent(stack.url, { agentId: 7 })]);
    await consent.approve(key);
    const signed = await consent.signNonce();

    const answers = await Promise.all(
      Array.from({ length: 20 }, (_, i) => consent.retrieve(signed, stack.spread(stack.url, i))),
    );

    expect(tally(answers)).toEqual({ 200: 1, 409: 19 });
    const headers = {
      "x-service-key": answers.find(({ status }) => status === 200).json.key,
      "x-agent-id": "7",
    };
    expect((await send(`${stack.url}/metered/usage`, { headers })).status).toBe(200);
    expect(await agentsOf(key)).toHaveLength(1);
  });

  test("of parallel approvals by two accounts, one counts", async () => {
    const [consent, ...keys] = await Promise.all([
      askConsent(stack.url),
      createKey(stack.url),
      createKey(stack.url),
    ]);

    const answers = await Promise.all(Array.from({ length: 10 }, (_, i) => consent.approve(keys[i % 2])));

    expect(tally(answers)).toEqual({ 200: 1, 409: 9 });
    expect((await Promise.all(keys.map(agentsOf))).flat()).toHaveLength(1);
    expect(await reject(keys[0], consent)).toMatchObject(refusal(409, "consent_approved"));
  });

  test("a wrong signature gets nothing, and does not use the request up", async () => {
    const [key, consent] = await Promise.all([createKey(stack.url), askConsent(stack.url)]);
    await consent.approve(key);

    expect(await consent.retrieve(await consent.signNonce(key.owner.wallet))).toMatchObject(
      refusal(401, "invalid_signature"),
    );
    expect((await consent.retrieve(await consent.signNonce())).status).toBe(200);
  });

  test.each([
    ["rejected", 409, reject],
    ["expired", 410, (_, consent) => expire(consent)],
  ])("a request that is %s says so and gives no key", async (state, status, end) => {
    const [key, consent] = await Promise.all([createKey(stack.url), askConsent(stack.url)]);

    await end(key, consent);

    expect([(await consent.status()).status, (await read(key, consent)).status]).toEqual([state, state]);
    for (const answer of [
      await consent.approve(key),
      await reject(key, consent),
      await consent.retrieve(await consent.signNonce()),
    ])
      expect(answer).toMatchObject(refusal(status, `consent_${state}`));
    expect(await agentsOf(key)).toEqual([]);
  });

  test("an approved key is not given once it is late or revoked", async () => {
    const [key, late, revoked] = await Promise.all([
      createKey(stack.url),
      askConsent(stack.url),
      askConsent(stack.url),
    ]);
    await late.approve(key);
    const { id } = (await revoked.approve(key)).json;
    const signed = await late.signNonce();

    await expire(late);
    await key.owner.call("DELETE", `/agent-keys/${id}`);

    expect(await late.retrieve(signed)).toMatchObject(refusal(410, "consent_expired"));
    expect(await revoked.retrieve(await revoked.signNonce())).toMatchObject(refusal(409, "key_revoked"));
    expect(await send(`${stack.url}/agent-keys/consent/status/unknown`)).toMatchObject(
      refusal(404, "not_found"),
    );
  });

  test("a claimed token is checked on chain", async () => {
    const [key, token] = await prepare();
    const owned = await mintToken(stack.base, key.owner.wallet);
    const [own, owners, stolen, unminted] = await Promise.all([
      askConsent(stack.url, token.claim, token.holder),
      askConsent(stack.url, owned.claim),
      askConsent(stack.url, token.claim),
      askConsent(stack.url, { ...token.claim, agentId: "999999" }),
    ]);

    const views = await Promise.all([own, owners, stolen, unminted].map((consent) => read(key, consent)));

    expect(views.map(({ ownership }) => ownership.heldBy)).toEqual([
      "agent",
      "you",
      "someone_else",
      "unknown",
    ]);
    expect(await stolen.approve(key)).toMatchObject(refusal(403, "not_token_owner"));
    expect((await unminted.approve(key)).json.agentKey).toMatchObject({
      token: null,
      feedbackPossible: false,
    });
    expect((await own.approve(key)).json.agentKey).toMatchObject({
      token: { owner: token.holder.address },
      feedbackPossible: true,
    });
  });
});

test("the audit passes", () => stack.expectAuditToPass());
