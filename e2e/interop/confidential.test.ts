import { randomInt } from "node:crypto";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { ExactEvmScheme } from "@x402/evm/exact/client";
import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
import {
  createWalletClient,
  encodeFunctionData,
  erc20Abi,
  formatUnits,
  http,
  parseEventLogs,
  toHex,
} from "viem";
import { beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { recordedPid } from "@/lib/cli/processes/records";
import { CALLBACK_GAS } from "@/lib/core/rails/evm/confidential/verify-confidential";
import { confidentialAbi as abi } from "@/lib/sdk/abis";
import { createX402Client } from "@/lib/sdk/client";
import * as confidential from "@/lib/sdk/confidential";
import { protect } from "@/lib/sdk/server";
import { placesHolding, watchForLeaks } from "../harness/leak-search";
import { askOffer } from "../harness/bridge";
import { apiFields } from "../harness/listing";
import { GOODS, startOrigin } from "../harness/origin";
import { decodeHeader, newAddress, newWallet, nowSeconds, RESOURCE, signPayment } from "../harness/payer";
import { send, succeeded } from "../harness/send";
import { newSmartWallet } from "../harness/smart-wallet";
import { eventually, IN_PRODUCTION, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_COMMITTEE: "on" } });

const CENT = 10_000n;
const quickly = { intervalMs: 100 };
let token, alice, api;

function walletOf(account) {
  const { chainId, rpcUrl } = stack.base.network;
  return createWalletClient({
    account,
    chain: { id: chainId },
    transport: http(rpcUrl),
    pollingInterval: 100,
  });
}

/** An account with a view key, which has wrapped `units` of USDC. */
async function newHolder(units = 0n) {
  const account = await stack.base.newPayer(formatUnits(units + 1n, 6));
  const [wallet, holder] = [walletOf(account), account.address];
  const viewerKey = await confidential.deriveViewerKey(wallet, { token });
  if (units > 0n) await confidential.wrap(wallet, { token, amount: units, ...quickly });
  await confidential.registerViewerKey(wallet, { token, viewerKey, ...quickly });
  const balance = () => confidential.getBalance(stack.base.client, { token, holder, viewerKey });
  return { account, wallet, address: holder, viewerKey, balance };
}

/** Terms as `signPayment` takes them, which pays in a network's first token. */
function termsOf(payTo, amount = CENT) {
  const { network } = stack.base;
  return { network: { ...network, tokens: [network.confidentialToken] }, payTo, amount };
}

const read = (functionName, ...args) =>
  stack.base.client.readContract({ address: token, abi, functionName, args });
const facilitate = (step, { body }) =>
  send(`${stack.url}/facilitator/${step}`, { json: body, headers: stack.sellerHeaders });
const rowOf = async ({ authorization }) =>
  (await stack.sql("select status, reason from payments where nonce = $1", authorization.nonce))[0];
const refusalOf = ({ status, headers }) => [status, decodeHeader(headers["payment-required"]).error];
const codeOf = (promise) =>
  promise.then(
    () => "no error",
    ({ code, message }) => code ?? message,
  );

function middlewareOptions(payTo, amount) {
  const { id, confidentialToken } = stack.base.network;
  return {
    payTo,
    price: formatUnits(amount, 6),
    network: id,
    token: { address: token, decimals: 6, ...confidentialToken.domain },
    facilitator: { url: stack.facilitator.url, serviceKey: stack.serviceKey },
  };
}

function authorizedData({ authorization: a, signature }) {
  const args = [a.from, a.to, BigInt(a.value), 0n, BigInt(a.validBefore), a.nonce, signature];
  return encodeFunctionData({ abi, functionName: "transferWithAuthorization", args });
}

function watcherPasses(column, value) {
  return eventually(async () => {
    const [{ seen }] = await stack.sql(
      `select max(${column}) as seen from watcher_blocks where network = $1`,
      stack.base.network.id,
    );
    expect(Number(seen)).toBeGreaterThan(Number(value));
  });
}

/** Stops the committee, so that requests queue and none ends. */
function freezeCommittee() {
  const signal = (name) => {
    for (const i of [1, 2, 3]) process.kill(recordedPid(stack.instance.dataDir, `member-${i}`), name);
  };
  signal("SIGSTOP");
  onTestFinished(() => signal("SIGCONT"));
  return () => signal("SIGCONT");
}

beforeAll(async () => {
  token = stack.base.network.contracts.confidentialToken;
  [alice, api] = await Promise.all([newHolder(100n * CENT), stack.listApi(undefined, { token: "cUSDC" })]);
});

describe("meterlock/confidential", () => {
  test("a holder wraps, sends, lets a spender send, changes its view key and unwraps", async () => {
    const [sender, receiver] = await Promise.all([newHolder(1000n), newHolder()]);
    expect(await confidential.deriveViewerKey(sender.wallet, { token })).toEqual(sender.viewerKey);
    const steps = [];
    const progress = {
      ...quickly,
      onSent: (step) => steps.push(step),
      onQueued: ({ requestId }) => steps.push(requestId),
    };
    const { requestId } = await confidential.sendEncrypted(sender.wallet, {
      token,
      to: receiver.address,
      amount: 300n,
      ...progress,
    });
    expect([steps, await sender.balance(), await receiver.balance()]).toEqual([
      ["request", requestId],
      700n,
      300n,
    ]);

    await stack.base.transact(
      token,
      encodeFunctionData({ abi, functionName: "approve", args: [receiver.address, 50n] }),
      sender.account,
    );
    await confidential.sendEncrypted(receiver.wallet, {
      token,
      from: sender.address,
      to: receiver.address,
      amount: 20n,
      ...quickly,
    });

    const viewerKey = await confidential.deriveViewerKey(sender.wallet, { token, generation: 2 });
    await Promise.all([
      confidential.registerViewerKey(sender.wallet, { token, viewerKey, ...quickly }),
      confidential.unwrap(receiver.wallet, { token, amount: 320n, ...quickly }),
    ]);
    const holding = { token, holder: sender.address };
    expect(await codeOf(sender.balance())).toBe("wrong_key");
    expect(await confidential.getViewer(stack.base.client, holding)).toBe(viewerKey.address);
    expect(
      await confidential.getBalance(stack.base.client, { ...holding, viewerKey: viewerKey.privateKey }),
    ).toBe(680n);
    expect([await receiver.balance(), await stack.base.balanceOf(receiver.address)]).toEqual([0n, 321n]);
  });

  test("each mistake is named, and moves nothing", async () => {
    const [{ wallet }, before, to] = [alice, await alice.balance(), newAddress()];
    const attempts = [
      () => confidential.sendEncrypted(wallet, { token, to, amount: before + 1n, ...quickly }),
      () => confidential.sendEncrypted(wallet, { token, to, amount: 1.5 }),
      () => confidential.sendEncrypted(wallet, { token, to: token, amount: 1n }),
      () => confidential.wrap(wallet, { token, amount: 2n }),
      () => confidential.release(wallet, { token, amount: 1n }),
      () => confidential.withdrawCallbackFees(wallet, { token, amount: 1n }),
      () => confidential.getRequest(wallet, { token, requestId: 10n ** 9n }),
    ];
    const codes = [];
    for (const attempt of attempts) codes.push(await codeOf(attempt()));
    expect(codes).toEqual([
      "insufficient_balance",
      "invalid_amount",
      "invalid_recipient",
      "insufficient_balance",
      "invalid_amount",
      "invalid_amount",
      "unknown_request",
    ]);
    expect(await alice.balance()).toBe(before);
  });

  test("a deposit that the committee has not minted can be taken back, and its fee too", async () => {
    const account = await stack.base.newPayer("1");
    const [wallet, holding] = [walletOf(account), { token, holder: account.address }];
    freezeCommittee();
    const wrapping = codeOf(confidential.wrap(wallet, { token, amount: 1_000_000n, ...quickly }));
    await eventually(async () => expect(await confidential.getReleasable(wallet, holding)).toBe(1_000_000n));
    await confidential.release(wallet, { token });
    expect([await wrapping, await stack.base.balanceOf(account.address)]).toEqual(["released", 1_000_000n]);

    const { fee, deposit } = await confidential.getCallbackFees(wallet, holding);
    await confidential.withdrawCallbackFees(wallet, { token, amount: fee });
    expect([deposit, await read("ethBalanceOf", account.address)]).toEqual([fee, 0n]);
  });
});

/** Fifteen digits, too many to turn up by chance. The last is never 0, so that its form in whole tokens has them all. */
const distinctive = (first) => BigInt(`${first}${randomInt(1e12, 1e13)}${randomInt(1, 10)}`);

describe("the leak search", () => {
  test("it finds no balance and no encrypted amount, and finds what is planted in each place", async () => {
    const readPlaces = await watchForLeaks(stack, stack.base);
    const [wrapped, first, second, tooMuch, planted] = [8, 3, 1, 9, 2].map(distinctive);
    const [sender, receiver] = await Promise.all([newHolder(wrapped), newHolder()]);
    const sendFrom = ({ wallet }, to, amount) =>
      confidential.sendEncrypted(wallet, { token, to: to.address, amount, ...quickly });
    await sendFrom(sender, receiver, first);
    const [, overdraft] = await Promise.all([
      sendFrom(receiver, sender, second),
      codeOf(sendFrom(sender, receiver, tooMuch)),
    ]);
    // A payment in the open takes the balance through the gateway and its database.
    const { headers } = await signPayment(receiver.account, termsOf(api.payTo));
    expect([overdraft, (await send(`${api.url}/paid`, { headers })).text]).toEqual([
      "insufficient_balance",
      GOODS,
    ]);
    const balances = [wrapped - first + second, first - second - CENT];
    expect([await sender.balance(), await receiver.balance()]).toEqual(balances);

    const { dataDir } = stack.instance;
    const stranger = await stack.base.newPayer("700000001");
    await stack.base.transact(
      stack.base.usdc,
      encodeFunctionData({ abi: erc20Abi, functionName: "transfer", args: [newAddress(), planted] }),
      stranger,
    );
    succeeded(await api.owner.call("PATCH", api.path, { name: formatUnits(planted, 6) }));
    appendFileSync(
      join(dataDir, "logs/server.log"),
      `${Buffer.from(`{"amount":"${planted}"}`).toString("base64")}\n`,
    );
    appendFileSync(join(dataDir, "logs/member-3.log"), `${planted}\n`);
    appendFileSync(
      join(dataDir, "committee/member-2/planted"),
      Buffer.from(toHex(planted, { size: 16 }).slice(2), "hex").reverse(),
    );

    const places = await readPlaces();
    const secrets = [first, second, tooMuch, wrapped - first, first - second, ...balances];
    expect(secrets.map((secret) => placesHolding(places, secret, 6))).toEqual(secrets.map(() => []));
    expect(placesHolding(places, planted, 6)).toEqual([
      "storage",
      "chain logs",
      "calldata",
      "traces",
      "gateway logs",
      "members' logs",
      "members' folders",
      "database",
    ]);
    // What was wrapped is public. What the stranger has left is in no call, so only the opcodes' trace can show it.
    expect(placesHolding(places, wrapped, 6)).toEqual(
      expect.arrayContaining(["chain logs", "calldata", "traces"]),
    );
    expect(placesHolding(places, 700_000_001_000_000n - planted, 6)).toEqual(["storage", "traces"]);
  });
});

describe("x402", () => {
  test("an unmodified @x402/fetch pays a route, which runs only after the callback", async () => {
    const [seller, before] = [await newHolder(), await alice.balance()];
    const earnedByThen = [];
    const { url, payments } = await stack.listApi(
      async (response) => {
        earnedByThen.push(await seller.balance());
        response.end(GOODS);
      },
      { token, merchantWallet: seller.address, settle: "deferred" },
    );
    const { id } = stack.base.network;
    const client = new x402Client()
      .register(id, new ExactEvmScheme(alice.account))
      .setSpendControls({ allowedAssets: [{ network: id, asset: token }] });
    const response = await wrapFetchWithPayment(fetch, client)(`${url}/paid`);
    expect([response.status, await response.text(), earnedByThen]).toEqual([200, GOODS, [CENT]]);
    expect(await alice.balance()).toBe(before - CENT);

    const { transaction } = decodeHeader(response.headers.get("payment-response"));
    const { logs } = await stack.base.client.getTransactionReceipt({ hash: transaction });
    expect(parseEventLogs({ abi, logs, eventName: "RequestEnded" })).toMatchObject([
      { args: { from: alice.address, to: seller.address, value: CENT, outcome: 1 } },
    ]);
    expect(await payments()).toMatchObject([
      { status: "settled", asset: token, amountUsd: 0.01, transaction },
    ]);
  });

  test("one payment sent many times at once, and again later, buys one response", async () => {
    const [before, runs] = [await alice.balance(), api.origin.requests.length];
    const { headers } = await signPayment(alice.account, termsOf(api.payTo), { version: 1 });
    const answers = await Promise.all(Array.from({ length: 8 }, () => send(`${api.url}/paid`, { headers })));
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(1);
    await eventually(async () =>
      expect(refusalOf(await send(`${api.url}/paid`, { headers }))).toEqual([402, "duplicate_settlement"]),
    );
    expect([await alice.balance(), api.origin.requests.length]).toEqual([before - CENT, runs + 1]);
  });

  test("of three payments from a balance that covers one, two are refused and not served", async () => {
    const [poor, runs] = [await newHolder(CENT + 5n), api.origin.requests.length];
    const signed = await Promise.all([0, 1, 2].map(() => signPayment(poor.account, termsOf(api.payTo))));
    const answers = await Promise.all(signed.map(({ headers }) => send(`${api.url}/paid`, { headers })));
    expect(answers.filter(({ status }) => status !== 200).map(refusalOf)).toEqual([
      [402, "insufficient_funds"],
      [402, "insufficient_funds"],
    ]);
    expect([await poor.balance(), api.origin.requests.length]).toEqual([5n, runs + 1]);

    const refused = signed[answers.findIndex(({ status }) => status !== 200)];
    expect(await read("authorizationState", poor.address, refused.authorization.nonce)).toBe(true);
    expect(await rowOf(refused)).toEqual({ status: "failed", reason: "insufficient_funds" });
    const again = await send(`${api.url}/paid`, { headers: refused.headers });
    expect(refusalOf(again)).toEqual([402, "insufficient_funds"]);
  });

  test("/verify answers alike whatever the balance and sends nothing; /settle tells them apart", async () => {
    const [payTo, requests] = [newAddress(), await read("lastRequestId")];
    const [covered, overdraft] = await Promise.all(
      [CENT, 1000n * CENT].map((amount) => signPayment(alice.account, termsOf(payTo, amount))),
    );
    for (const payment of [covered, overdraft])
      expect((await facilitate("verify", payment)).json).toEqual({
        isValid: true,
        payer: alice.address,
        fundsChecked: false,
      });
    const forged = await signPayment(newWallet(), termsOf(payTo), { from: alice.address });
    const empty = await signPayment(newWallet(), termsOf(payTo));
    expect((await facilitate("settle", forged)).json.errorReason).toBe("invalid_exact_evm_payload_signature");
    expect((await facilitate("settle", empty)).json.errorReason).toBe("insufficient_funds");
    expect(await read("lastRequestId")).toBe(requests);

    const settled = await Promise.all([covered, overdraft].map((payment) => facilitate("settle", payment)));
    expect(settled.map(({ json }) => json)).toMatchObject([
      { success: true, amount: String(CENT) },
      { success: false, errorReason: "insufficient_funds" },
    ]);
    expect((await facilitate("settle", covered)).json.errorReason).toBe("duplicate_settlement");
  });

  test("a wallet that is not deployed yet pays, and so does Meterlock's own client", async () => {
    const smart = await newSmartWallet(stack.base, { deployed: false });
    await confidential.sendEncrypted(alice.wallet, { token, to: smart.address, amount: CENT, ...quickly });
    const { headers } = await signPayment(smart, termsOf(api.payTo));
    expect((await send(`${api.url}/paid`, { headers })).text).toBe(GOODS);

    const tokens = [{ network: stack.base.network.id, address: token, decimals: 6 }];
    const client = createX402Client({ account: alice.account, gateway: stack.url, tokens });
    expect(await (await client.fetch(`${api.url}/paid`)).text()).toBe(GOODS);
  });

  test("the SDK's middleware does not run its handler for an overdraft", async () => {
    const [payTo, handler] = [newAddress(), vi.fn(() => new Response(GOODS))];
    const pay = async (amount) => {
      const { headers } = await signPayment(alice.account, termsOf(payTo, amount));
      return (await protect(middlewareOptions(payTo, amount), handler)(new Request(RESOURCE, { headers })))
        .status;
    };
    expect(await Promise.all([pay(1000n * CENT), pay(CENT)])).toEqual([402, 200]);
    expect(handler).toHaveBeenCalledTimes(1);
  });

  test("the SDK's middleware gives a receipt when its handler fails after the payment", async () => {
    const payTo = newAddress();
    const route = protect(middlewareOptions(payTo, CENT), () => new Response("broken", { status: 500 }));
    const { headers } = await signPayment(alice.account, termsOf(payTo));
    const answer = await route(new Request(RESOURCE, { headers }));
    expect(answer.status).toBe(500);
    expect(decodeHeader(answer.headers.get("payment-response")).success).toBe(true);
  });

  test("the SDK's middleware learns from the chain how the callback of a lost settlement ended", async () => {
    const forgetful = await startOrigin(async (response, { method, url, body }) => {
      const json = method === "POST" ? JSON.parse(body.toString()) : undefined;
      const answer = await send(stack.facilitator.url + url, { json, headers: stack.sellerHeaders });
      if (url === "/settle") response.destroy();
      else response.writeHead(answer.status, { "content-type": "application/json" }).end(answer.text);
    });
    const pay = async (amount) => {
      const payTo = newAddress();
      const lost = { facilitator: forgetful.url, rpcUrl: stack.base.network.rpcUrl, onError: () => {} };
      const route = protect({ ...middlewareOptions(payTo, amount), ...lost }, () => new Response(GOODS));
      const { headers } = await signPayment(alice.account, termsOf(payTo, amount));
      return (await route(new Request(RESOURCE, { headers }))).status;
    };
    expect(await Promise.all([pay(1000n * CENT), pay(CENT)])).toEqual([402, 200]);
  });

  test("the relayer advances the callback fee only where the payer has no deposit, out of half the seller's gas budget", async () => {
    const [fee, { multicall3 }] = [await read("callbackFee"), stack.base.network.contracts];
    const own = await stack.listApi(undefined, { token });
    const [admin, sponsor] = [await stack.signInAsAdmin(), own.owner.address];
    await confidential.depositCallbackFees(alice.wallet, { token, amount: fee });
    const pay = async () =>
      send(
        `${own.url}/paid`,
        await signPayment(alice.account, termsOf(own.payTo)).then(({ headers }) => ({ headers })),
      );
    expect((await pay()).status).toBe(200);
    expect([await read("ethBalanceOf", alice.address), await read("ethBalanceOf", multicall3)]).toEqual([
      0n,
      0n,
    ]);

    const counted = await stack.sql(
      "select gas from gas_use where sponsor = $1 and sender = 'callbacks'",
      sponsor,
    );
    expect(counted).toEqual([{ gas: String(CALLBACK_GAS) }]);
    const [{ transaction }] = await own.payments();
    expect((await stack.base.client.getTransactionReceipt({ hash: transaction })).gasUsed).toBeLessThan(
      CALLBACK_GAS,
    );

    succeeded(await admin.call("PUT", "/v1/admin/gas", { sponsor, dailyGas: 2 * Number(CALLBACK_GAS) }));
    // A payment that is let in before the budget is read again only uses more of it.
    await eventually(async () =>
      expect((await pay()).json).toMatchObject({
        error: "gas_budget_exceeded",
        message: expect.stringContaining("for confidential payments"),
      }),
    );
  });

  test("a callback fee that is out of all proportion is not advanced", async () => {
    const [fee, owner] = [await read("callbackFee"), (await stack.signInAsAdmin()).wallet];
    const setFee = (value) =>
      stack.base.transact(
        token,
        encodeFunctionData({ abi, functionName: "setCallbackFee", args: [value] }),
        owner,
      );
    await setFee(10n ** 20n);
    onTestFinished(() => setFee(fee));
    expect(
      (await facilitate("settle", await signPayment(alice.account, termsOf(newAddress())))).json,
    ).toMatchObject({
      success: false,
      errorMessage: expect.stringContaining("more than this instance advances"),
    });
  });

  test("it is offered alone, and is not bridged, swapped, dripped, or spent by a metered key", async () => {
    const { id, contracts } = stack.base.network;
    const offer = await askOffer(`${api.url}/paid`, { "x-preferred-token": "USDC" });
    expect([offer.accepts.map(({ asset }) => asset), offer.extensions.bridge]).toEqual([[token], undefined]);
    const plain = await stack.listApi();
    expect(JSON.stringify(await askOffer(`${plain.url}/paid`, { "x-preferred-token": token }))).not.toContain(
      token,
    );
    const [listed] = (await send(`${stack.url}/v1/networks`)).json.networks;
    expect([listed.confidentialToken.address, listed.tokens.map(({ symbol }) => symbol)]).toEqual([
      token,
      ["USDC", "RUSD"],
    ]);

    const key = await stack.fundedKey();
    const endpoints = [{ method: "GET", path: "/paid", usdPrice: "0.01", assetTransferMethod: "permit2" }];
    const answers = await Promise.all([
      send(`${stack.url}/v1/faucet`, { json: { network: id, address: alice.address, token: "cUSDC" } }),
      send(`${stack.url}/v1/swaps/quote`, {
        json: { fromNetwork: id, toNetwork: id, tokenIn: token, tokenOut: "USDC", amount: "1000000" },
      }),
      send(`${stack.url}/metered/x?url=${api.url}/paid`, { headers: { "x-api-key": key.apiKey } }),
      api.owner.call("POST", "/v1/apis", apiFields(api.origin.url, { token, endpoints })),
      api.owner.call("POST", "/v1/apis", apiFields(api.origin.url, { merchantWallet: token })),
    ]);
    expect(answers.map(({ json }) => json.message)).toEqual([
      expect.stringMatching(IN_PRODUCTION ? /no such route/ : /use USDC or RUSD or GEM$/),
      expect.stringContaining("is not a token of base-sepolia"),
      expect.stringContaining("cannot pay cUSDC"),
      expect.stringContaining("cUSDC is confidential"),
      expect.stringContaining("money would be lost"),
    ]);

    // Someone who pays the bridge in it all the same must not leave an order that can never end.
    const { authorization: a, signature } = await signPayment(alice.account, termsOf(contracts.bridge, 1n));
    await confidential.depositCallbackFees(alice.wallet, { token, amount: await read("callbackFee") });
    await stack.base.transact(token, authorizedData({ authorization: a, signature }));
    await confidential.waitForCallback(
      stack.base.client,
      { token, requestId: await read("requestOfAuthorization", a.from, a.nonce) },
      quickly,
    );
    await watcherPasses("number", await stack.base.client.getBlockNumber());
    expect(await stack.sql("select id from bridge_orders")).toEqual([]);
  });

  test("a payment that expires while it waits for its callback is neither failed nor served, and is served after it", async () => {
    const [before, runs] = [await alice.balance(), api.origin.requests.length];
    const thaw = freezeCommittee();
    const validBefore = nowSeconds() + 45;
    const payment = await signPayment(alice.account, termsOf(api.payTo), {
      validBefore: String(validBefore),
    });
    const first = send(`${api.url}/paid`, { headers: payment.headers });
    await eventually(async () =>
      expect(await read("authorizationState", alice.address, payment.authorization.nonce)).toBe(true),
    );
    await stack.base.rpc("evm_increaseTime", 46);
    await watcherPasses("timestamp", validBefore);
    expect([await rowOf(payment), api.origin.requests.length]).toEqual([
      { status: "settling", reason: null },
      runs,
    ]);
    await stack.expectAuditToPass();

    thaw();
    let answer = await first;
    while (answer.status === 503) answer = await send(`${api.url}/paid`, { headers: payment.headers });
    expect([answer.text, await alice.balance(), api.origin.requests.length]).toEqual([
      GOODS,
      before - CENT,
      runs + 1,
    ]);
  });

  test("a smaller transfer under the same nonce does not pay", async () => {
    const [payTo, runs] = [api.payTo, api.origin.requests.length];
    const payment = await signPayment(alice.account, termsOf(payTo));
    const smaller = await signPayment(alice.account, termsOf(payTo, 1n), {
      nonce: payment.authorization.nonce,
    });
    const rival = newWallet();
    await confidential.depositCallbackFees(alice.wallet, {
      token,
      to: rival.address,
      amount: await read("callbackFee"),
    });

    // Both wait for the same block, where the smaller one outbids the relayer.
    const { answer, outbid } = await stack.base.whilePaused(async () => {
      const pending = send(`${api.url}/paid`, { headers: payment.headers });
      await eventually(async () => expect((await rowOf(payment))?.status).toBe("settling"));
      const sent = stack.base.transact(token, authorizedData(smaller), rival);
      await eventually(async () =>
        expect(
          await stack.base.client.getTransactionCount({ address: rival.address, blockTag: "pending" }),
        ).toBe(1),
      );
      return { answer: pending, outbid: sent };
    });
    await outbid;
    expect(refusalOf(await answer)).toEqual([402, "invalid_exact_evm_nonce_already_used"]);
    expect(api.origin.requests.length).toBe(runs);
  });
});

test("the audit holds", () => stack.expectAuditToPass());
