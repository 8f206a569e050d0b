import { createWalletClient, encodeFunctionData, erc20Abi, http, isAddressEqual, zeroAddress } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { baseSepolia } from "viem/chains";
import { beforeAll, describe, expect, test } from "vitest";
import { toWire } from "@/lib/protocol/shielded/api";
import { payoutContext, quoteContext } from "@/lib/protocol/shielded/context";
import { depositTypedData } from "@/lib/protocol/shielded/deposit";
import { FIELD } from "@/lib/protocol/shielded/field";
import { noteKeys, noteOf, randomSecret } from "@/lib/protocol/shielded/note";
import { formatLink } from "@/lib/protocol/shielded/strings";
import { spendInput, spendOf } from "@/lib/protocol/shielded/witness";
import { createLink, issueSPR, parseQuote, readLink, redeemSPR, takeBackLink } from "@/lib/sdk/shielded";
import { signHop } from "@/lib/sdk/shielded/hop";
import { prove } from "@/prover/index.mjs";
import { signIn } from "../harness/account";
import { linkAgent, mintToken } from "../harness/agent";
import { newAddress, newWallet, nowSeconds } from "../harness/payer";
import { send, succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true, env: { METERLOCK_SHIELDED: "on", METERLOCK_MIN_PAYMENT: "0.001" } });

const NETWORK = "base-sepolia";
const POOL_PATH = `/v1/shielded-pools/${NETWORK}`;
const ADMIN_PATH = `/v1/admin/shielded-pools/${NETWORK}`;

let pool, admin, funder;
/** Every note that a test has claimed, for the search at the end. */
const claims = [];

beforeAll(async () => {
  [pool, admin, funder] = await Promise.all([viewPool(), stack.signInAsAdmin(), stack.fundedKey({}, "100")]);
});

const viewPool = async () => succeeded(await send(stack.url + POOL_PATH));
const errorOf = ({ status, json }) => `${status} ${json.error}`;
const relay = (route, body, url = stack.url) => send(`${url}${POOL_PATH}/${route}`, { json: toWire(body) });
const relayerCalls = async () =>
  (await stack.sql("select from relayer_calls where sponsor = 'shielded'")).length;

function postLink(headers, { secret = randomSecret(), url = stack.url, ...fields } = {}) {
  const { precommitment } = noteKeys(secret);
  const json = toWire({ network: NETWORK, amountUsd: 0.1, precommitment, ...fields });
  return send(`${url}/v1/shielded-links`, { json, headers });
}

async function signDeposit(signer, secret, lifetime = 300) {
  const terms = { from: signer.address, validAfter: 0n, validBefore: BigInt(nowSeconds() + lifetime) };
  const note = { value: 100_000n, precommitment: noteKeys(secret).precommitment };
  return {
    ...terms,
    signature: await signer.signTypedData(depositTypedData(pool, pool.token, { ...terms, ...note })),
  };
}

async function fund() {
  const secret = randomSecret();
  const view = succeeded(await postLink(funder.headers, { secret }));
  return { ...view, secret, link: formatLink(stack.url, { ...pool, secret }) };
}

/** Proves from the gateway's `proof-input`, which the SDK never asks for. */
async function proveSpend({ id, secret }, context) {
  const input = await eventually(async () =>
    succeeded(await send(`${stack.url}/v1/shielded-links/${id}/proof-input`)),
  );
  const note = noteOf(noteKeys(secret), BigInt(input.value), BigInt(input.label));
  const membership = {
    stateRoot: BigInt(input.stateRoot),
    statePath: { siblings: input.stateSiblings.map(BigInt), bits: input.stateBits },
    associationRoot: BigInt(input.associationRoot),
    associationPath: { siblings: input.associationSiblings.map(BigInt), bits: input.associationBits },
  };
  const signals = spendInput({ secret, note, amount: note.value, context, membership });
  return spendOf(signals, await prove(signals, input.circuit));
}

async function proveClaim(link) {
  const payout = { caller: zeroAddress, recipient: newAddress(), feeRecipient: zeroAddress, fee: 0n };
  return { spend: await proveSpend(link, payoutContext(pool, payout)), payout };
}

function waitForPooledCall() {
  const relayer = privateKeyToAddress(stack.instance.config.relayerKey);
  return eventually(async () => {
    const { pending } = await stack.base.rpc("txpool_content");
    expect(Object.keys(pending).some((from) => isAddressEqual(from, relayer))).toBe(true);
  });
}

/** Until the association reaches every deposit, the relayer has a call of its own to send. */
function waitForQuiet() {
  return eventually(async () => {
    expect(succeeded(await admin.call("GET", `${ADMIN_PATH}/deposits?approval=pending`)).deposits).toEqual(
      [],
    );
    expect(await stack.sql("select id from relayer_calls where status in ('queued', 'sent')")).toEqual([]);
  });
}

describe("funding a link", () => {
  test("links made at once on two replicas fill a key's budget exactly", async () => {
    const key = await stack.fundedKey({ maxPerPeriodUsd: 0.3 });

    const answers = await Promise.all(
      Array.from({ length: 10 }, (_, i) => postLink(key.headers, { url: stack.spread(stack.url, i) })),
    );

    expect(answers.filter(({ status }) => status === 201)).toHaveLength(3);
    expect(new Set(answers.filter(({ status }) => status !== 201).map(errorOf))).toEqual(
      new Set(["402 spending_limit_exceeded"]),
    );
    expect(await stack.base.balanceOf(key.address)).toBe(700_000n);
    expect(await key.usage()).toMatchObject({ spentUsd: 0.3, heldUsd: 0 });
  });

  test("a repeat, even at the same moment, is the same link and is paid once", async () => {
    const [key, secret] = [await stack.fundedKey({ maxPerPeriodUsd: 0.1 }), randomSecret()];
    const post = (i) => postLink(key.headers, { secret, url: stack.spread(stack.url, i) });

    const answers = [...(await Promise.all([0, 1, 2, 3].map(post))), await post(0)];

    expect(new Set(answers.map((answer) => succeeded(answer).id)).size).toBe(1);
    expect(errorOf(await postLink(key.headers, { secret, amountUsd: 0.2 }))).toBe("409 precommitment_used");
    expect(await stack.base.balanceOf(key.address)).toBe(900_000n);
  });

  test("an agent's limits and its key's both apply, and each caller sees only its own", async () => {
    const key = await stack.fundedKey({ maxPerPeriodUsd: 0.25 });
    const agent = await linkAgent(stack.url, key, await mintToken(stack.base), { maxPerTransactionUsd: 0.1 });

    expect(errorOf(await postLink(agent.headers, { amountUsd: 0.11 }))).toBe("402 spending_limit_exceeded");
    const [byAgent, byKey] = (await Promise.all([postLink(agent.headers), postLink(key.headers)])).map(
      succeeded,
    );
    expect(errorOf(await postLink(agent.headers))).toBe("402 spending_limit_exceeded");

    const session = { authorization: `Bearer ${key.owner.token}` };
    const get = (path, headers) => send(`${stack.url}/v1/shielded-links${path}`, { headers });
    const listed = async (headers) =>
      succeeded(await get("", headers))
        .links.map(({ id }) => id)
        .toSorted();
    expect(await listed(agent.headers)).toEqual([byAgent.id]);
    expect(await listed(session)).toEqual([byAgent.id, byKey.id].toSorted());
    const readers = [session, key.headers, agent.headers, funder.headers, {}];
    const statuses = await Promise.all(
      readers.map(async (headers) => (await get(`/${byKey.id}`, headers)).status),
    );
    expect(statuses).toEqual([200, 200, 404, 404, 404]);
  });

  test("what cannot be funded is refused by its cause, and holds nothing", async () => {
    const [limited, key] = await Promise.all([
      stack.fundedKey({ allowedHosts: ["example.com"] }),
      stack.fundedKey(),
    ]);

    const answers = await Promise.all([
      postLink(limited.headers),
      postLink({}),
      postLink(key.headers, { amountUsd: 2 }),
      postLink(key.headers, { amountUsd: 0.0009 }),
      postLink(key.headers, { amount: "100000" }),
      postLink(key.headers, { precommitment: FIELD }),
    ]);

    expect(answers.map(errorOf)).toEqual([
      "400 forbidden_target",
      "401 invalid_key",
      "402 insufficient_balance",
      "400 amount_too_small",
      "400 invalid_request",
      "400 input_out_of_field",
    ]);
    for (const one of [limited, key]) expect(await one.usage()).toMatchObject({ spentUsd: 0, heldUsd: 0 });
  });

  test("a wallet that can fund one link has one sent, and a stranger who repeats it is not shown it", async () => {
    const [wallet, account] = await Promise.all([stack.base.newPayer("0.1"), signIn(stack.url)]);
    const orders = await Promise.all(
      Array.from({ length: 6 }, randomSecret).map(async (secret) => ({
        secret,
        authorization: await signDeposit(wallet, secret),
      })),
    );
    const session = { authorization: `Bearer ${account.token}` };

    const answers = await Promise.all(
      orders.map((order, i) => postLink(session, { ...order, url: stack.spread(stack.url, i) })),
    );

    expect(answers.map(({ status }) => status).toSorted()).toEqual([201, 402, 402, 402, 402, 402]);
    expect(await stack.sql("select from relayer_calls where sponsor = $1", account.address)).toHaveLength(1);
    const sent = orders[answers.findIndex(({ status }) => status === 201)];
    expect(errorOf(await postLink({}, sent))).toBe("409 precommitment_used");
  });

  test("a wallet's signature funds only the link that it names, however often it is signed", async () => {
    const [wallet, secret] = [await stack.base.newPayer(), randomSecret()];
    const sign = (signer, lifetime) => signDeposit(signer, secret, lifetime);
    const authorization = await sign(wallet);

    expect(errorOf(await postLink({}, { authorization }))).toBe("400 invalid_authorization");
    expect(errorOf(await postLink({}, { secret, authorization: await sign(wallet, -60) }))).toBe(
      "400 invalid_authorization",
    );
    expect(errorOf(await postLink({}, { secret, authorization: await sign(newWallet()) }))).toBe(
      "402 insufficient_balance",
    );
    const link = succeeded(await postLink({}, { secret, authorization }));
    const again = succeeded(await postLink({}, { secret, authorization: await sign(wallet, 400) }));

    expect(again).toMatchObject({ id: link.id, status: "funded", depositor: wallet.address });
    expect(await stack.base.balanceOf(wallet.address)).toBe(900_000n);
  });
});

describe("claiming", () => {
  test("a changed or malformed claim costs no gas, and of two replicas racing one note, one wins", async () => {
    const link = await fund();
    const [first, second] = [await proveClaim(link), await proveClaim(link)];
    const { spend, payout } = first;
    const before = await relayerCalls();

    const refused = await Promise.all(
      [
        { spend, payout: second.payout },
        { spend: { ...spend, amount: spend.amount - 1n }, payout },
        { spend: { ...spend, proof: { ...spend.proof, a: [1n, 3n] } }, payout },
        { spend: { ...spend, stateRoot: 1n }, payout },
        { spend: { ...spend, associationRoot: 2n }, payout },
        { spend: { ...spend, nullifier: spend.nullifier + FIELD }, payout },
        { spend, payout: { ...payout, recipient: pool.router } },
        { spend, payout: { ...payout, caller: pool.router } },
      ].map((body) => relay("withdrawals", body)),
    );
    expect(refused.map(errorOf)).toEqual([
      ...Array(3).fill("400 invalid_proof"),
      "409 unknown_root",
      "409 not_approved",
      "400 input_out_of_field",
      ...Array(2).fill("400 invalid_payout"),
    ]);
    succeeded(await admin.call("PUT", "/v1/admin/gas", { sponsor: "shielded", dailyGas: 0 }));
    await stack.base.passBlocks();
    expect(errorOf(await relay("withdrawals", first))).toBe("429 gas_budget_exceeded");
    succeeded(await admin.call("PUT", "/v1/admin/gas", { sponsor: "shielded", dailyGas: null }));
    await stack.base.passBlocks();
    expect(await relayerCalls()).toBe(before);

    const bodies = [first, first, second, second];
    const answers = await Promise.all(
      bodies.map((body, i) => relay("withdrawals", body, stack.spread(stack.url, i))),
    );

    const won = answers[0].status === 200 ? 0 : 2;
    const { transaction } = succeeded(answers[won]);
    expect(answers[won + 1].json).toMatchObject({ transaction });
    expect(answers.slice(2 - won, 4 - won).map(errorOf)).toEqual(Array(2).fill("409 note_spent"));
    expect(await stack.base.balanceOf(bodies[won].payout.recipient)).toBe(100_000n);
    expect(await stack.base.balanceOf(bodies[2 - won].payout.recipient)).toBe(0n);
    expect((await relay("withdrawals", bodies[won])).json).toMatchObject({ transaction });
    expect(await relayerCalls()).toBe(before + 1);
    claims.push({ link, ...bodies[won] });
  });

  test("an exclusion ends a proof made before it, and the depositor takes the link back", async () => {
    const link = await fund();
    const claim = await proveClaim(link);
    const [{ crowd }, balance] = [await viewPool(), await stack.base.balanceOf(funder.address)];

    succeeded(await admin.call("PUT", `${ADMIN_PATH}/deposits/${link.depositIndex}`, { approved: false }));

    await eventually(async () => expect((await viewPool()).crowd).toBe(crowd - 1));
    expect(errorOf(await relay("withdrawals", claim))).toBe("409 not_approved");
    expect(errorOf(await send(`${stack.url}/v1/shielded-links/${link.id}/proof-input`))).toBe(
      "409 not_approved",
    );
    expect(await readLink({ url: stack.url, link: link.link })).toMatchObject({ status: "excluded" });
    await takeBackLink({ url: stack.url, link: link.link });
    expect(await stack.base.balanceOf(funder.address)).toBe(balance + 100_000n);
    expect(errorOf(await relay("withdrawals", claim))).toBe("409 note_spent");
    const { deposits } = succeeded(await admin.call("GET", `${ADMIN_PATH}/deposits?approval=excluded`));
    expect(deposits).toMatchObject([{ index: link.depositIndex, decision: "excluded", exited: true }]);
  });

  test("by hand, a deposit waits until it is approved, or the policy changes back", async () => {
    const approvals = async () =>
      succeeded(await admin.call("GET", `${ADMIN_PATH}/deposits?limit=2`)).deposits.map(
        ({ approval }) => approval,
      );
    succeeded(await admin.call("PUT", `${ADMIN_PATH}/policy`, { policy: "manual" }));
    await fund();
    const later = await fund();
    await stack.base.passBlocks();
    expect(await approvals()).toEqual(["pending", "pending"]);

    succeeded(await admin.call("PUT", `${ADMIN_PATH}/deposits/${later.depositIndex}`, { approved: true }));
    await eventually(async () => expect(await approvals()).toEqual(["approved", "pending"]));
    succeeded(await admin.call("PUT", `${ADMIN_PATH}/policy`, { policy: "automatic" }));
    await eventually(async () => expect(await approvals()).toEqual(["approved", "approved"]));
  });
});

test("a request is paid once, is seen by its seller alone, and its payout gets one hop", async () => {
  const seller = await signIn(stack.url);
  const issue = () =>
    issueSPR({ url: stack.url, network: NETWORK, amountUsd: 0.1, as: { token: seller.token } });
  const [request, lapsed, link] = await Promise.all([issue(), issue(), fund()]);
  const statusOf = async ({ quoteId }) =>
    succeeded(await send(`${stack.url}/facilitator/shielded-payment-requests/${quoteId}/match-status`))
      .status;
  const path = `/v1/shielded-payment-requests/${request.quoteId}`;
  expect(await statusOf(request)).toBe("open");
  expect(errorOf(await send(`${stack.url}${path}/redeem-proof-input`))).toBe("409 not_funded");
  expect([(await seller.call("GET", path)).status, (await funder.owner.call("GET", path)).status]).toEqual([
    200, 404,
  ]);

  const quote = parseQuote(request.quote);
  const spend = await proveSpend(link, quoteContext(pool, quote));
  await stack.sql("update shielded_requests set expires_at = 1 where quote_id = $1", lapsed.quoteId);
  expect(await statusOf(lapsed)).toBe("expired");
  expect(errorOf(await relay("payments", { spend, quote: { ...quote, expiresAt: 1n } }))).toBe(
    "409 quote_expired",
  );
  const answers = await Promise.all(
    [stack.url, stack.replicaUrl].map((url) => relay("payments", { spend, quote }, url)),
  );
  expect(succeeded(answers[0])).toEqual(succeeded(answers[1]));
  expect(errorOf(await relay("payments", { spend: { ...spend, nullifier: 1n }, quote }))).toBe(
    "409 quote_paid",
  );
  expect(
    succeeded(await seller.call("GET", "/v1/shielded-payment-requests"))
      .requests.map(({ status }) => status)
      .toSorted(),
  ).toEqual(["expired", "paid"]);
  await eventually(async () =>
    expect((await send(`${stack.url}${path}/redeem-proof-input`)).json).toMatchObject({
      value: "100000",
      router: pool.router,
    }),
  );

  const { stealth } = await redeemSPR({ url: stack.url, secret: request.secret, prover: prove });
  const hop = async (from, to, url) =>
    relay("hops", await signHop(from, pool.chainId, pool.token, { to, value: 400n }), url);
  const targets = [newAddress(), newAddress()];
  const hops = await Promise.all(targets.map((to, i) => hop(stealth, to, stack.spread(stack.url, i))));
  const won = hops.findIndex(({ status }) => status === 200);
  expect(errorOf(hops[1 - won])).toBe("409 already_hopped");
  expect((await hop(stealth, targets[won])).json).toEqual(hops[won].json);
  // It is under the minimum, which a payout's hop need not meet.
  expect(await stack.base.balanceOf(stealth.address)).toBe(99_600n);
  expect((await send(`${stack.url}${POOL_PATH}/payouts/${stealth.address}`)).json).toEqual({
    amount: "100000",
    unsent: "99600",
    hop: { to: targets[won], transaction: hops[won].json.transaction },
  });
  const stranger = { address: funder.address, privateKey: stealth.privateKey };
  expect(errorOf(await hop(stranger, targets[0]))).toBe("409 unknown_payout");
  const payout = { recipient: stealth.address };
  claims.push(
    { link, spend, payout },
    { link: { precommitment: quote.precommitment, depositor: seller.address }, spend, payout },
  );
});

test("tables that lack the pool's past, or part of it, are filled again from the chain", async () => {
  await waitForQuiet();
  const { stateRoot, associationRoot, counts, crowd } = await viewPool();
  const tables = ["pools", "nodes", "notes", "deposits", "exits", "associations", "payouts"];

  await stack.sql(`
    select pg_advisory_xact_lock(hashtextextended('watcher ${pool.network}', 0));
    ${tables.map((name) => `delete from shielded_${name};`).join("")}`);
  await eventually(async () =>
    expect(await viewPool()).toMatchObject({ stateRoot, associationRoot, counts, crowd }),
  );

  // As if the node had left out the last change to the association.
  await stack.sql(
    "delete from relayer_errands where id like '% associate %'; delete from shielded_associations where index = (select max(index) from shielded_associations)",
  );
  await eventually(async () => expect(await viewPool()).toMatchObject({ associationRoot, crowd }));

  await stack.sql("delete from shielded_notes where index = $1", counts.notes - 1);
  const wallet = createWalletClient({
    account: await stack.base.newPayer(),
    chain: baseSepolia,
    transport: http(stack.base.network.rpcUrl),
  });
  await createLink({ url: stack.url, network: NETWORK, amountUsd: 0.1, from: { wallet }, onLink: () => {} });
  expect((await viewPool()).counts.notes).toBe(counts.notes + 1);
  expect(await stack.sql("select from shielded_notes")).toHaveLength(counts.notes + 1);
});

test("a link that was recorded and never queued, as after a crash, is funded all the same", async () => {
  const [wallet, { precommitment }] = [await stack.base.newPayer(), noteKeys(randomSecret())];
  const terms = {
    from: wallet.address,
    value: 100_000n,
    validAfter: 0n,
    validBefore: BigInt(nowSeconds() + 300),
    precommitment,
  };
  const typedData = depositTypedData(pool, pool.token, terms);

  await stack.sql(
    `insert into shielded_links (id, pool, network, asset, value, valid_after, depositor, precommitment, nonce, valid_before, signature)
    select 'link_unsent', pool, network, asset, 100000, 0, $1, $2, $3, $4, $5 from shielded_links limit 1`,
    wallet.address,
    precommitment,
    typedData.message.nonce,
    terms.validBefore,
    await wallet.signTypedData(typedData),
  );

  await eventually(async () =>
    expect((await send(`${stack.url}/v1/shielded-links/link_unsent`)).json.status).toBe("funded"),
  );
  expect(await stack.base.balanceOf(wallet.address)).toBe(900_000n);
});

test("kill -9 with a claim and a deposit under way loses neither, and a reorg undoes neither", async () => {
  const claim = await proveClaim(await fund());
  const [key, secret] = [await stack.fundedKey(), randomSecret()];
  const [doomed] = await Promise.all([stack.instance.startReplica(), waitForQuiet()]);

  await stack.base.whilePaused(async () => {
    const cutOff = [relay("withdrawals", claim, doomed.url)];
    cutOff[0].catch(() => {});
    await waitForPooledCall();
    cutOff.push(postLink(key.headers, { secret, url: doomed.url }));
    const ended = Promise.allSettled(cutOff);
    await eventually(async () => expect((await key.usage()).heldUsd).toBe(0.1));
    await doomed.kill();
    await ended;
  });

  await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.1, heldUsd: 0 }));
  const { transaction } = succeeded(await relay("withdrawals", claim));
  await waitForQuiet();
  const { counts, stateRoot } = await viewPool();

  const { blockNumber, blockHash } = await stack.base.client.getTransactionReceipt({ hash: transaction });
  await stack.base.whilePaused(async () => {
    await stack.base.rpc(
      "anvil_reorg",
      Number((await stack.base.client.getBlockNumber()) - blockNumber + 1n),
      [],
    );
  });

  await eventually(async () => {
    const [row] = await stack.sql(
      "select block_hash from shielded_notes where nullifier = $1",
      claim.spend.nullifier,
    );
    expect(row.block_hash).not.toBe(blockHash);
    expect(await viewPool()).toMatchObject({ counts, stateRoot });
  });
  expect((await relay("withdrawals", claim)).status).toBe(200);
  expect((await postLink(key.headers, { secret })).json).toMatchObject({
    status: "funded",
    approval: "approved",
  });
  expect(await stack.base.balanceOf(claim.payout.recipient)).toBe(100_000n);
  expect(await stack.base.balanceOf(key.address)).toBe(900_000n);
});

test("no row or log line holds both a deposit and its claim, and none a secret", async () => {
  const tables = await stack.sql("select tablename from pg_tables where schemaname = 'public'");
  const rows = await stack.sql(
    tables.map(({ tablename }) => `select t::text as text from ${tablename} t`).join(" union all "),
  );
  const logs = stack.instance.logs();
  const lines = [...rows.map(({ text }) => text), ...logs.split("\n")].map((line) => line.toLowerCase());
  /** In decimal, as columns have numbers, and in hex, as calldata does. */
  const holding = (values) => {
    const forms = values
      .filter(Boolean)
      .flatMap((value) => [BigInt(value).toString(), BigInt(value).toString(16)]);
    return lines.filter((line) => forms.some((form) => line.includes(form)));
  };

  expect(claims.length).toBeGreaterThan(0);
  for (const { link, spend, payout } of claims) {
    const ofDeposit = holding([
      link.precommitment,
      link.label,
      link.depositor,
      link.id && funder.owner.address,
    ]);
    // A buyer's spend makes the seller's note, so only the redemption is that note's claim.
    const ofClaim = holding([link.id && spend.nullifier, payout.recipient]);
    expect([ofDeposit.length, ofClaim.length]).not.toContain(0);
    expect(ofClaim.filter((line) => ofDeposit.includes(line))).toEqual([]);
    if (link.secret) expect(holding([link.secret, noteKeys(link.secret).spendKey])).toEqual([]);
  }
});

test("the audit passes", () => stack.expectAuditToPass());

test("the audit finds a short pool, a wrong node, a wrong record and a deposit with no link", async () => {
  await waitForQuiet();
  const transfer = encodeFunctionData({ abi: erc20Abi, functionName: "transfer", args: [newAddress(), 1n] });
  await stack.base.rpc("anvil_impersonateAccount", pool.pool);
  await stack.base.rpc("anvil_setBalance", pool.pool, "0xde0b6b3a7640000");
  const hash = await stack.base.rpc("eth_sendTransaction", {
    from: pool.pool,
    to: stack.base.usdc,
    data: transfer,
  });
  await stack.base.client.waitForTransactionReceipt({ hash });
  await stack.sql(`
    update shielded_nodes set hash = sha256(hash) where tree like '% state' and level = 1 and position = 0;
    update shielded_deposits set value = value + 1, excluded = true where index = 0;
    delete from shielded_links where id = (select min(id) from shielded_links)`);

  const { ok, output } = await stack.instance.audit();

  expect(ok).toBe(false);
  for (const fault of [
    /shieldedPool on \S+ holds \d+ and owes \d+/,
    /a stored node of the state tree is wrong/,
    /deposit 0 does not hash to its note/,
    /our association leaves do not hash to the root/,
    /our records leave \d+ unspent/,
    /used an authorization that has no settled record/,
  ])
    expect(output).toMatch(fault);
});
