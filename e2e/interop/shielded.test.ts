import { appendFileSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import {
  createWalletClient,
  defineChain,
  encodeFunctionData,
  erc20Abi,
  http,
  toHex,
  zeroAddress,
} from "viem";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { buildEntryPoints } from "@/lib/cli/bootstrap/build-package.mjs";
import { payoutRouterAbi, shieldedPoolAbi } from "@/lib/protocol/shielded/abi";
import { poolPath, toWire } from "@/lib/protocol/shielded/api";
import { payoutContext, quoteContext } from "@/lib/protocol/shielded/context";
import { FIELD } from "@/lib/protocol/shielded/field";
import { changeOf, noteKeys, noteOf, randomSecret, refugeKeyOf } from "@/lib/protocol/shielded/note";
import { formatLink, formatQuote, formatRequestSecret } from "@/lib/protocol/shielded/strings";
import { spendInput, spendOf } from "@/lib/protocol/shielded/witness";
import {
  claimLink,
  createLink,
  exitSPR,
  exitSPRWithWallet,
  fundLink,
  getPool,
  issueSPR,
  newLink,
  parseLink,
  parseQuote,
  parseRequestSecret,
  paySPR,
  readLink,
  readRequestFunds,
  readSPR,
  redeemSPR,
  takeBackLink,
  takeBackWithWallet,
} from "@/lib/sdk/shielded";
import { prove } from "@/prover/index.mjs";
import { linkAgent, mintToken } from "../harness/agent";
import { startCommand } from "../harness/command";
import { Contract, User } from "../harness/contract";
import { newAddress } from "../harness/payer";
import { holdsAny, placesWith, readRecords } from "../harness/public-records";
import { send, succeeded } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const DOLLAR = 1_000_000n;
const network = "base-sepolia";
const stack = useStack({ env: { METERLOCK_SHIELDED: "on" } });
const realFetch = fetch;

let url, view, pool, router, key, from, admin;
/** Each request that the client has made, as text. */
const requests = [];
/** Stands between the client and the gateway, for a test that loses or changes an answer. */
let intercept;

beforeAll(async () => {
  ({ url } = stack);
  view = await getPool({ url, network });
  const stranger = await User.create(stack.base.client);
  pool = new Contract(view.pool, shieldedPoolAbi, stranger);
  router = new Contract(view.router, payoutRouterAbi, stranger);
  [key, admin] = await Promise.all([stack.fundedKey({}, "100"), stack.signInAsAdmin()]);
  from = { apiKey: key.apiKey };
  vi.stubGlobal("fetch", async (target, init) => {
    if (!String(target).startsWith(`${url}/`)) return realFetch(target, init);
    requests.push(`${target} ${JSON.stringify(init?.headers)} ${init?.body}`);
    return intercept?.(String(target), init) ?? realFetch(target, init);
  });
});
afterAll(() => vi.unstubAllGlobals());

const balanceOf = (address) => stack.base.balanceOf(address);
const failure = (code, words = "") => ({
  name: "ShieldedError",
  code,
  message: expect.stringContaining(words),
});
const post = (route, body) => send(`${url}${poolPath(network)}/${route}`, { json: toWire(body) });
const paying = (recipient) => ({ caller: zeroAddress, recipient, feeRecipient: zeroAddress, fee: 0n });
const issue = (amountUsd, more?) => issueSPR({ url, network, amountUsd, as: from, ...more });
const reaches = (read, status) => eventually(async () => expect((await read()).status).toBe(status));
const neverProves = () => Promise.reject(new Error("It should not have come to a proof."));

/** The link, with all that the gateway knows of it. */
async function describeLink({ link, id }) {
  return { ...succeeded(await key.owner.call("GET", `/v1/shielded-links/${id}`)), link };
}

async function makeLink(amountUsd, funder = from) {
  return describeLink(await createLink({ url, network, amountUsd, from: funder, onLink() {} }));
}

function between(client) {
  intercept = client;
  onTestFinished(() => (intercept = undefined));
}

/** Changes the JSON that the gateway answers at a path. */
function rewrite(path, change) {
  between((target, init) =>
    target.endsWith(path)
      ? realFetch(target, init).then(async (answer) => Response.json(change(await answer.json())))
      : undefined,
  );
}

async function newWalletClient(usd = "5") {
  const { chainId: id, rpcUrl } = stack.base.network;
  const nativeCurrency = { name: "Ether", symbol: "ETH", decimals: 18 };
  const chain = defineChain({ id, name: network, nativeCurrency, rpcUrls: { default: { http: [rpcUrl] } } });
  return createWalletClient({
    account: await stack.base.newPayer(usd),
    chain,
    transport: http(),
    pollingInterval: 100,
  });
}

const decide = async (index, approved) =>
  succeeded(await admin.call("PUT", `/v1/admin/shielded-pools/${network}/deposits/${index}`, { approved }));

async function setFee(bps, recipient) {
  await stack.base.transact(view.router, router.encode("setFee", bps, recipient), admin.wallet);
  await eventually(async () => expect((await getPool({ url, network })).feeBps).toBe(bps));
}

/** A circuit's input from what a `proof-input` route answers. */
function inputFrom(answer, secret, context) {
  const path = (tree) => ({ siblings: answer[`${tree}Siblings`].map(BigInt), bits: answer[`${tree}Bits`] });
  const note = noteOf(noteKeys(secret), BigInt(answer.value), BigInt(answer.label));
  const membership = {
    stateRoot: BigInt(answer.stateRoot),
    statePath: path("state"),
    associationRoot: BigInt(answer.associationRoot),
    associationPath: path("association"),
  };
  return spendInput({ secret, note, amount: note.value, context, membership });
}

const proofInput = (path) => eventually(async () => succeeded(await send(url + path)));
const proveInput = async (input, { circuit }) => spendOf(input, await prove(input, circuit));

/** The route and the contract must both refuse, and the route must spend no gas on it. */
async function expectRefused([route, contract, method], body, code, revert) {
  const before = await Promise.all([balanceOf(view.pool), pool.read("noteCount")]);
  expect((await post(route, body)).json).toMatchObject({ error: code, message: expect.any(String) });
  await expect(contract.send(method, Object.values(body))).rejects.toThrow(revert);
  expect(await Promise.all([balanceOf(view.pool), pool.read("noteCount")])).toEqual(before);
}
const withdrawal = () => ["withdrawals", pool, "withdraw"];
const redemption = () => ["redemptions", router, "redeem"];
const payment = () => ["payments", pool, "payRequest"];

/** No record may hold something of each side, though each side alone is found. */
async function expectUnlinked(one, other) {
  const records = await readRecords(stack, stack.base);
  for (const side of [one, other])
    expect(placesWith(records, holdsAny(side))).toEqual(
      expect.arrayContaining(["events", "calldata", "database"]),
    );
  expect(placesWith(records, holdsAny(one), holdsAny(other))).toEqual([]);
}

describe("a link from a metered key", () => {
  const [first, second] = [newAddress(), newAddress()];
  let made, notes, claims, whileClaiming;

  test("is handed over before it is funded, and funded once", async () => {
    await makeLink("3");
    const before = await balanceOf(key.address);
    const onLink = vi.fn(async (link) => {
      expect((await readLink({ url, link })).status).toBe("unfunded");
      expect(await balanceOf(key.address)).toBe(before);
    });
    made = await describeLink(await createLink({ url, network, amountUsd: "2.50", from, onLink }));
    const again = await fundLink({ url, link: made.link, amountUsd: "2.50", from });

    expect(onLink.mock.calls).toEqual([[made.link]]);
    expect(again.id).toBe(made.id);
    expect(await balanceOf(key.address)).toBe(before - 2_500_000n);
  });

  test("is claimed in part and then in full, into wallets with no gas", async () => {
    const { link } = made;
    const stages = new Set();
    await makeLink("4");
    const since = requests.length;
    const part = { url, link, to: first, amountUsd: "1", ifRemaining: 2_500_000n, chain: stack.base.client };
    claims = [await claimLink({ ...part, onProgress: (stage) => stages.add(stage) })];

    expect([...stages].filter((stage) => stage !== "approving")).toEqual(["reading", "proving", "relaying"]);
    expect(await readLink({ url, link })).toMatchObject({ status: "spendable", remaining: 1_500_000n });
    await expect(claimLink(part)).rejects.toMatchObject(failure("already_spent", "holds 1.5 USDC now"));
    await expect(claimLink({ url, link, to: first, amountUsd: "2" })).rejects.toMatchObject(
      failure("invalid_amount"),
    );

    // The first answer is lost on its way back.
    let isLost = false;
    between((target, init) =>
      target.endsWith("/withdrawals") && !isLost
        ? realFetch(target, init).then(() => ((isLost = true), Promise.reject(new TypeError("fetch failed"))))
        : undefined,
    );
    claims.push(await claimLink({ url, link, to: second }));
    whileClaiming = requests.slice(since);

    expect(isLost).toBe(true);
    expect([await balanceOf(first), await balanceOf(second)]).toEqual([DOLLAR, 1_500_000n]);
    expect(await stack.base.client.getBalance({ address: first })).toBe(0n);
    expect(await readLink({ url, link })).toMatchObject({ status: "spent", remaining: 0n, crowd: 3 });
    for (const attempt of [claimLink, takeBackLink])
      await expect(attempt({ url, link, to: first })).rejects.toMatchObject(
        failure("already_spent", "claimed"),
      );
  });

  test("shares no event, calldata, row, log line or request with its claims", async () => {
    const { secret } = parseLink(made.link);
    const note = noteOf(noteKeys(secret), 2_500_000n, BigInt(made.label));
    const change = changeOf(secret, note, DOLLAR);
    notes = [note, change, changeOf(secret, change, 1_500_000n)];
    const deposit = [
      made.id,
      made.transaction,
      key.id,
      key.address,
      note.precommitment,
      note.label,
      note.commitment,
    ];
    const claim = [first, second, note.nullifier, change.nullifier, change.commitment, notes[2].commitment];

    await expectUnlinked(deposit, [...claim, ...claims.map(({ transaction }) => transaction)]);
    expect(whileClaiming.filter(holdsAny([...deposit, key.apiKey]))).toEqual([]);
    expect(whileClaiming.filter(holdsAny(claim))).not.toEqual([]);
  });

  test("shows the gateway no secret, and the search finds one that is planted", async () => {
    const { secret } = parseLink(made.link);
    const keys = notes.flatMap(({ spendKey, exitKey }) => [spendKey, exitKey]);
    const hasSecret = holdsAny([secret, made.link.split("#")[1], refugeKeyOf(secret), ...keys]);
    const search = async (...tests) =>
      placesWith({ ...(await readRecords(stack, stack.base)), requests }, ...tests);
    expect(await search(hasSecret)).toEqual([]);

    await issue("1", { memo: `${secret} ${made.id}` });
    appendFileSync(join(stack.instance.dataDir, "logs/server.log"), `${BigInt(secret)} ${made.id}\n`);
    const planted = encodeFunctionData({
      abi: erc20Abi,
      functionName: "approve",
      args: [first, BigInt(secret)],
    });
    await stack.base.transact(stack.base.usdc, planted);

    expect(await search(hasSecret)).toEqual(["events", "calldata", "database", "logs", "requests"]);
    expect(await search(hasSecret, holdsAny([made.id]))).toEqual(["database", "logs", "requests"]);
  });
});

describe("a claim from the proof-input route", () => {
  const payout = paying(newAddress());
  let made, secret, answer, input, spend;

  beforeAll(async () => {
    made = await makeLink("2");
    ({ secret } = parseLink(made.link));
    answer = await proofInput(`/v1/shielded-links/${made.id}/proof-input`);
    input = inputFrom(answer, secret, payoutContext(view, payout));
    spend = await proveInput(input, answer);
  });

  test.each([
    ["recipient", () => ({ recipient: newAddress() })],
    ["fee's recipient", () => ({ feeRecipient: newAddress() })],
  ])("is refused with a changed %s", async (_, change) => {
    const body = { spend, payout: { ...payout, ...change() } };
    await expectRefused(
      withdrawal(),
      body,
      expect.stringMatching(/^invalid_(proof|payout)$/),
      "InvalidProof",
    );
  });

  test("is refused with a changed fee or amount", async () => {
    const withFee = { spend, payout: { ...payout, feeRecipient: newAddress(), fee: 1n } };
    await expectRefused(
      withdrawal(),
      withFee,
      expect.stringMatching(/^invalid_(proof|payout)$/),
      "InvalidProof",
    );
    await expectRefused(
      withdrawal(),
      { spend: { ...spend, amount: 3n * DOLLAR }, payout },
      "invalid_proof",
      "InvalidProof",
    );
  });

  test.each([
    ["chain", { chainId: 43113 }],
    ["pool", { pool: newAddress() }],
  ])("is refused if it was proved for another %s", async (_, other) => {
    const context = payoutContext({ ...view, ...other }, payout);
    const body = { spend: await proveInput({ ...input, context }, answer), payout };
    await expectRefused(withdrawal(), body, "invalid_proof", "InvalidProof");
  });

  test("is refused under an unknown root, even with a true proof of a made-up note", async () => {
    const note = noteOf(noteKeys(secret), 5n * DOLLAR, input.label);
    const alone = { stateRoot: note.commitment, stateSiblings: input.stateSiblings.map(() => 0n) };
    const forged = inputFrom({ ...answer, ...alone, value: note.value }, secret, input.context);
    const body = { spend: await proveInput(forged, answer), payout };
    await expectRefused(withdrawal(), body, "unknown_root", "UnknownStateRoot");
  });

  test.each(["nullifier", "changeCommitment"])("is refused with a %s past the field size", async (name) => {
    const body = { spend: { ...spend, [name]: spend[name] + FIELD }, payout };
    await expectRefused(withdrawal(), body, "input_out_of_field", "PublicInputOutOfField");
  });

  test("is refused while its deposit is outside the association", async () => {
    const read = () => readLink({ url, link: made.link });
    await decide(made.depositIndex, false);
    await reaches(read, "excluded");
    const associationRoot = await pool.read("associationRoot");

    await expectRefused(withdrawal(), { spend, payout }, "not_approved", "UnknownAssociationRoot");
    await expectRefused(
      withdrawal(),
      { spend: { ...spend, associationRoot }, payout },
      "invalid_proof",
      "InvalidProof",
    );
    await expect(proveInput({ ...input, associationRoot }, answer)).rejects.toThrow("does not satisfy");
    const claim = claimLink({ url, link: made.link, to: payout.recipient });
    await expect(claim).rejects.toMatchObject(failure("not_approved", "take it back"));

    await decide(made.depositIndex, true);
    await reaches(read, "spendable");
  });

  test("is refused with a wrong proof, in the client's own words", async () => {
    const claim = claimLink({ url, link: made.link, to: newAddress(), prover: async () => spend.proof });
    await expect(claim).rejects.toMatchObject(failure("invalid_proof"));
  });

  test("pays once", async () => {
    const { transaction } = succeeded(await post("withdrawals", { spend, payout }));

    expect(succeeded(await post("withdrawals", { spend, payout })).transaction).toBe(transaction);
    await expect(pool.send("withdraw", [spend, payout])).rejects.toThrow("AlreadySpent");
    await expectRefused(withdrawal(), { spend, payout: paying(newAddress()) }, "note_spent", "AlreadySpent");
    const wrapped = { spend: { ...spend, nullifier: spend.nullifier + FIELD }, payout };
    await expectRefused(withdrawal(), wrapped, "input_out_of_field", "PublicInputOutOfField");
    expect(await balanceOf(payout.recipient)).toBe(2n * DOLLAR);
  });
});

describe("taking a link back", () => {
  test("pays the wallet that funded it, whatever dust a stranger has added", async () => {
    const [wallet, stranger] = await Promise.all([newWalletClient(), newWalletClient()]);
    const link = await newLink({ url, network });
    const { precommitment } = noteKeys(parseLink(link).secret);
    const approval = encodeFunctionData({ abi: erc20Abi, functionName: "approve", args: [view.pool, 1n] });
    await stack.base.transact(stack.base.usdc, approval, stranger.account);
    await stack.base.transact(view.pool, pool.encode("deposit", 1n, precommitment), stranger.account);
    for (let tries = 0; tries < 2; tries++)
      await fundLink({ url, link, amount: 2n * DOLLAR, from: { wallet } });
    const to = wallet.account.address;
    expect(await balanceOf(to)).toBe(3n * DOLLAR);
    expect(await readLink({ url, link })).toMatchObject({ remaining: 2n * DOLLAR, returnsTo: to });

    expect(await takeBackLink({ url, link })).toMatchObject([
      { to, amount: 2n * DOLLAR },
      { to: stranger.account.address, amount: 1n },
    ]);

    expect(await balanceOf(to)).toBe(5n * DOLLAR);
    const bystander = await newWalletClient();
    await expect(takeBackWithWallet({ link, wallet: bystander })).rejects.toMatchObject(
      failure("already_spent"),
    );
    await expect(claimLink({ url, link, to })).rejects.toMatchObject(failure("already_spent", "taken back"));
  });

  test("needs no gateway, and pays an agent's metered key, not the wallet that sends it", async () => {
    const token = await mintToken(stack.base);
    const agent = await linkAgent(url, key, token);
    const wallet = await newWalletClient();
    const before = await balanceOf(key.address);
    const { link } = await makeLink("1", { agentKey: agent.secret, agentId: token.claim.agentId });
    const since = requests.length;

    expect(await takeBackWithWallet({ link, wallet })).toMatchObject({ to: key.address, amount: DOLLAR });

    expect(await balanceOf(key.address)).toBe(before);
    await expect(takeBackWithWallet({ link, wallet })).rejects.toMatchObject(failure("already_spent"));
    expect(requests).toHaveLength(since);
  });
});

describe("a payment request", () => {
  const operator = newAddress();
  let request, purse;

  test("is paid once from a link, which keeps the change", async () => {
    [request, purse] = await Promise.all([issue("2"), makeLink("9")]);
    const { quote } = request;
    await expect(redeemSPR({ url, secret: request.secret })).rejects.toMatchObject(failure("not_funded"));
    await expect(paySPR({ url, quote, from, maxAmountUsd: "1.99" })).rejects.toMatchObject(
      failure("invalid_amount"),
    );
    await makeLink("1");

    const paid = await paySPR({ url, quote, link: purse.link });

    expect(paid).toMatchObject({
      quoteId: request.quoteId,
      transaction: expect.any(String),
      change: 7n * DOLLAR,
    });
    for (const chain of [undefined, stack.base.client])
      expect((await readSPR({ url, quote, chain })).status).toBe("paid");
    const retry = await paySPR({ url, quote, link: purse.link, from, prover: neverProves });
    expect(retry).toEqual({ ...paid, transaction: null });
    for (const other of [
      { from, onLink() {} },
      { link: await newLink({ url, network }), from },
    ])
      await expect(paySPR({ url, quote, ...other })).rejects.toMatchObject(failure("quote_paid"));
    expect((await readLink({ url, link: purse.link })).remaining).toBe(7n * DOLLAR);
    await expectUnlinked(
      [purse.id, purse.transaction, purse.precommitment, purse.label],
      [request.quoteId, paid.transaction, parseQuote(quote).precommitment],
    );
  });

  test("is redeemed less the fee, and resumed after a crash before the hop and a change of fee", async () => {
    const [{ secret }, to] = [request, newAddress()];
    await makeLink("1");
    await setFee(250, operator);
    await expect(redeemSPR({ url, secret, to })).rejects.toMatchObject(failure("fee_too_high", "2.5%"));
    const since = requests.length;
    const onProgress = (stage) => {
      if (stage === "forwarding") throw new Error("crash");
    };
    await expect(redeemSPR({ url, secret, to, maxFeeBps: 250, onProgress })).rejects.toThrow("crash");
    expect(await balanceOf(to)).toBe(0n);
    await setFee(100, operator);

    const resumed = await redeemSPR({ url, secret, to, prover: neverProves });

    expect(resumed).toMatchObject({ amount: 1_950_000n, fee: 50_000n, transaction: null });
    const { stealth } = resumed;
    expect(await Promise.all([to, operator, stealth.address].map(balanceOf))).toEqual([
      1_950_000n,
      50_000n,
      0n,
    ]);
    expect(await redeemSPR({ url, secret, to })).toEqual({ ...resumed, hopTransaction: null });
    await expect(redeemSPR({ url, secret, to: operator })).rejects.toMatchObject(
      failure("already_spent", "redeemed"),
    );
    const named = [request.quoteId, request.quote, parseQuote(request.quote).precommitment];
    expect(requests.slice(since).filter(holdsAny([...named, key.apiKey]))).toEqual([]);
    await expectUnlinked(named, [stealth.address, to, resumed.hopTransaction]);
  });

  test("is redeemed from redeem-proof-input, and never by someone who has only the quote", async () => {
    const { quote, quoteId, secret: sellers } = await issue("1");
    await paySPR({ url, quote, link: purse.link });
    const answer = await proofInput(`/v1/shielded-payment-requests/${quoteId}/redeem-proof-input`);
    const payout = { caller: answer.router, recipient: newAddress(), feeRecipient: operator, fee: 10_000n };
    const input = inputFrom(answer, parseRequestSecret(sellers).secret, payoutContext(view, payout));
    const spend = await proveInput(input, answer);

    const { precommitment } = parseQuote(quote);
    const thief = { ...payout, recipient: newAddress() };
    await expect(redeemSPR({ url, secret: quote })).rejects.toMatchObject(
      failure("invalid_secret", "a quote"),
    );
    const guess = formatRequestSecret({
      ...view,
      amount: DOLLAR,
      secret: toHex(precommitment, { size: 32 }),
    });
    await expect(redeemSPR({ url, secret: guess })).rejects.toMatchObject(failure("not_funded"));
    await expect(proveInput({ ...input, spendKey: precommitment }, answer)).rejects.toThrow(
      "does not satisfy",
    );
    await expectRefused(redemption(), { spend, payout: thief }, "invalid_proof", "InvalidProof");
    const exit = { value: DOLLAR, label: input.label, exitKey: precommitment, refuge: thief.recipient };
    await expectRefused(["exits", pool, "exit"], exit, "unknown_note", "UnknownNote");
    await expectRefused(
      redemption(),
      { spend, payout: { ...payout, fee: 0n } },
      "invalid_payout",
      "WrongFee",
    );

    succeeded(await post("redemptions", { spend, payout }));
    expect(await balanceOf(payout.recipient)).toBe(990_000n);
  });

  test("that has expired is refused before any funding, and with a true proof", async () => {
    const made = await makeLink("1");
    const quote = {
      precommitment: noteKeys(randomSecret()).precommitment,
      amount: DOLLAR,
      expiresAt: 1_700_000_000n,
    };
    const onLink = vi.fn();
    const attempt = paySPR({ url, quote: formatQuote({ ...view, ...quote }), from, onLink });
    await expect(attempt).rejects.toMatchObject(failure("quote_expired", "2023-11-14"));
    expect(onLink).not.toHaveBeenCalled();

    const answer = await proofInput(`/v1/shielded-links/${made.id}/proof-input`);
    const spend = await proveInput(
      inputFrom(answer, parseLink(made.link).secret, quoteContext(view, quote)),
      answer,
    );
    await expectRefused(payment(), { spend, quote }, "quote_expired", "QuoteExpired");
    const extended = { ...quote, expiresAt: BigInt(Math.floor(Date.now() / 1000) + 3600) };
    await expectRefused(payment(), { spend, quote: extended }, "invalid_proof", "InvalidProof");
  });

  test("exits to its seller, twice through the gateway and once from a wallet", async () => {
    const [{ quote, secret }, wallet] = await Promise.all([issue("1"), newWalletClient("1")]);
    const terms = parseQuote(quote);
    // Another expiry makes another quote, which pays the same secret.
    const payAgain = (sooner) =>
      paySPR({
        url,
        quote: formatQuote({ ...terms, expiresAt: terms.expiresAt - sooner }),
        link: purse.link,
      });
    const [to, chain] = [newAddress(), stack.base.client];

    await payAgain(0n);
    const { refuge } = await exitSPR({ url, secret, chain });
    expect(await balanceOf(refuge.address)).toBe(DOLLAR);
    expect(await exitSPR({ url, secret, to, chain })).toMatchObject({ amount: DOLLAR, transaction: null });
    await payAgain(1n);
    expect(await exitSPR({ url, secret, to })).toMatchObject({
      amount: DOLLAR,
      hopTransaction: expect.any(String),
    });
    expect(await exitSPR({ url, secret, to, chain })).toMatchObject({
      transaction: null,
      hopTransaction: null,
    });
    await payAgain(2n);
    await exitSPRWithWallet({ secret, wallet, to });

    expect([await balanceOf(to), await balanceOf(refuge.address)]).toEqual([3n * DOLLAR, 0n]);
    await reaches(() => readRequestFunds({ url, secret }), "taken_back");
  });

  test("leaves its buyer only the change to take back", async () => {
    const wallet = await newWalletClient();
    expect(await takeBackWithWallet({ link: purse.link, wallet })).toMatchObject({
      to: key.address,
      amount: 3n * DOLLAR,
    });
  });
});

describe("the client refuses", () => {
  test("a link that is cut off, and a bad recipient or amount", async () => {
    const link = await newLink({ url, network });
    const to = newAddress();
    await expect(claimLink({ url, link: link.slice(0, -1), to })).rejects.toMatchObject(
      failure("invalid_link", "cut off"),
    );
    await expect(claimLink({ url, link, to })).rejects.toMatchObject(failure("not_funded"));
    for (const bad of [zeroAddress, view.pool, view.token.address, "0x12"])
      await expect(claimLink({ url, link, to: bad })).rejects.toMatchObject(failure("invalid_recipient"));
    for (const amountUsd of ["0", "-1", "1.0000001", "1,000"])
      await expect(fundLink({ url, link, amountUsd, from })).rejects.toMatchObject(failure("invalid_amount"));
  });

  test("another pool or chain than the link's", async () => {
    const elsewhere = formatLink(url, { ...view, pool: newAddress(), secret: randomSecret() });
    await expect(readLink({ url, link: elsewhere })).rejects.toMatchObject(failure("wrong_pool"));
    const link = await newLink({ url, network });
    await expect(readLink({ url, link, chain: stack.fuji.client })).rejects.toMatchObject(
      failure("wrong_network"),
    );
    rewrite(poolPath(view.network), (answer) => ({ ...answer, chainId: 43113, network: "eip155:43113" }));
    await expect(readLink({ url, link })).rejects.toMatchObject(failure("wrong_network"));
  });

  test("decimals that would make a dollar a million", async () => {
    rewrite(poolPath(network), (answer) => ({ ...answer, token: { ...answer.token, decimals: 12 } }));
    for (const chain of [undefined, stack.base.client]) {
      const made = createLink({ url, network, amountUsd: "0.00001", from, onLink() {}, chain });
      await expect(made).rejects.toMatchObject(failure("gateway_lied", "12 decimals"));
    }
  });

  test("a success that the chain does not show", async () => {
    const { link, transaction } = await makeLink("1");
    between((target) => (target.endsWith("/exits") ? Response.json({ network, transaction }) : undefined));
    await expect(takeBackLink({ url, link, chain: stack.base.client })).rejects.toMatchObject(
      failure("unconfirmed"),
    );
  });

  test("to call a deposit failed while it may still land", async () => {
    const limited = () => Response.json({ error: "rate_limited", message: "Slow down." }, { status: 429 });
    const answers = [limited(), Response.json({ status: "funding" }, { status: 202 }), limited()];
    between((target) => (target.endsWith("/v1/shielded-links") ? answers.shift() : undefined));
    await expect(makeLink("1")).rejects.toMatchObject({ name: "GatewayError", code: "rate_limited" });
    await expect(makeLink("1")).rejects.toMatchObject(failure("unconfirmed", "Slow down"));
  });

  test("a quote that would pay somebody else", async () => {
    rewrite("/v1/shielded-payment-requests", (answer) => ({
      ...answer,
      quote: formatQuote({ ...parseQuote(answer.quote), precommitment: 7n }),
    }));
    await expect(issue("1")).rejects.toMatchObject(failure("gateway_lied"));
  });

  test("a feed that shows more in a link than the pool does", async () => {
    const { link, precommitment } = await makeLink("1");
    await reaches(() => readLink({ url, link }), "spendable");
    between((target, init) =>
      target.includes("/feed")
        ? realFetch(target, init).then(async (answer) => {
            const bytes = Buffer.from(await answer.arrayBuffer());
            // A record's value ends 49 bytes after its start.
            bytes[bytes.indexOf(toHex(BigInt(precommitment), { size: 32 }).slice(2), "hex") + 44] = 1;
            return new Response(bytes);
          })
        : undefined,
    );
    const claim = claimLink({ url, link, to: newAddress(), prover: neverProves });
    await expect(claim).rejects.toMatchObject(failure("gateway_lied", "does not lead"));
    await expect(readLink({ url, link, chain: stack.base.client })).rejects.toMatchObject(
      failure("gateway_lied"),
    );
  });
});

test("the example agent sells to another, which pays once however often it is run", async () => {
  await buildEntryPoints();
  const stateOf = (name) => join(stack.instance.dataDir, `${name}.json`);
  const run = (name, ...args) => {
    const env = { METERLOCK_URL: url, METERLOCK_API_KEY: key.apiKey, AGENT_STATE: stateOf(name) };
    const agent = startCommand(process.execPath, ["examples/private-agent.mjs", ...args], env);
    onTestFinished(async () => void (await agent.signal("SIGKILL")));
    return agent;
  };
  const [to, before] = [newAddress(), await balanceOf(key.address)];
  const seller = run("seller", "sell", "1", to);
  await seller.waitUntil(() => /Quote: \S+\n/.test(seller.output()));
  const [quote] = /spr_\w+/.exec(seller.output());

  for (const words of ["Paid in 0x", "had paid already"]) {
    const buyer = run("buyer", "pay", quote, "1");
    expect(await buyer.exited, buyer.output()).toBe(0);
    expect(buyer.output()).toContain(words);
  }

  expect(await seller.exited, seller.output()).toBe(0);
  expect(await balanceOf(to)).toBe(DOLLAR - (await router.read("feeOn", DOLLAR)));
  expect(await balanceOf(key.address)).toBe(before - DOLLAR);
  expect(statSync(stateOf("buyer")).mode & 0o077).toBe(0);
  expect(parseLink(JSON.parse(readFileSync(stateOf("buyer"), "utf8")).links[quote]).pool).toBe(view.pool);
});

test("the audit passes", () => stack.expectAuditToPass());
