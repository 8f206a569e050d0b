import { createServer, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { encodeFunctionData, multicall3Abi, parseAbi, toHex } from "viem";
import { describe, expect, test } from "vitest";
import { exactProxyAbi } from "@/lib/protocol/x402/permit2-abi";
import { apiFields } from "../harness/listing";
import { newPermit2Payer, officialFetch, officialPayment } from "../harness/official-client";
import { GOODS, gate, listen } from "../harness/origin";
import { decodeHeader, encodeHeader, newAddress } from "../harness/payer";
import { refusal } from "../harness/refusal";
import { startSeller } from "../harness/seller";
import { open, send, tally } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ replica: true });

const route = (fields) => ({ endpoints: [{ method: "ANY", path: "/paid", usdPrice: "0.01", ...fields }] });
const PERMIT2 = route({ assetTransferMethod: "permit2" });
const UPTO = route({ scheme: "upto", usdPrice: "0.10", usdPerUnit: "0.00001", usdPerOutputUnit: "0.00003" });
const receiptOf = (response) => decodeHeader(response.headers.get("payment-response"));
const reports = (units) => (response) => response.setHeader("x-meterlock-usage", units).end(GOODS);
const event = (data) => `data: ${JSON.stringify(data)}\n\n`;
const startStream = (response) => response.writeHead(200, { "content-type": "text/event-stream" });

const facilitate = (step, paymentPayload, changes = {}) =>
  send(`${stack.url}/facilitator/${step}`, {
    headers: stack.sellerHeaders,
    json: { x402Version: 2, paymentPayload, paymentRequirements: { ...paymentPayload.accepted, ...changes } },
  });

const proxy = () => stack.base.network.contracts.exactPermit2Proxy;
const settleData = ({ permit2Authorization: signed, signature }) =>
  encodeFunctionData({
    abi: exactProxyAbi,
    functionName: "settle",
    args: [signed, signed.from, signed.witness, signature],
  });

function throughMulticall(...calls) {
  const args = [calls.map(([target, callData]) => ({ target, allowFailure: false, callData }))];
  return stack.base.transact(
    stack.base.network.contracts.multicall3,
    encodeFunctionData({ abi: multicall3Abi, functionName: "aggregate3", args }),
  );
}

function cancel(payer, { permit2Authorization: { nonce } }) {
  const abi = parseAbi(["function invalidateUnorderedNonces(uint256 word, uint256 mask)"]);
  const args = [BigInt(nonce) >> 8n, 1n << (BigInt(nonce) & 255n)];
  return stack.base.transact(stack.base.network.contracts.permit2, encodeFunctionData({ abi, args }), payer);
}

describe.concurrent("exact over Permit2", () => {
  test("the official client pays with no approval and no gas, by a permit", async () => {
    const [api, payer] = await Promise.all([stack.listApi(undefined, PERMIT2), stack.base.newPayer()]);
    await stack.base.rpc("anvil_setBalance", payer.address, "0x0");
    for (const paid of [10_000n, 20_000n]) {
      const response = await officialFetch(payer, stack.base)(`${api.url}/paid`);
      expect(await response.text()).toBe(GOODS);
      expect(receiptOf(response)).toMatchObject({ success: true, payer: payer.address, amount: "10000" });
      expect(await api.earned()).toBe(paid);
    }
  });

  test("one payment sent to two replicas at once buys one answer", async () => {
    const [api, payer] = await Promise.all([stack.listApi(undefined, PERMIT2), newPermit2Payer(stack.base)]);
    const { headers } = await officialPayment(payer, stack.base, `${api.url}/paid`);
    const answers = await Promise.all(
      Array.from({ length: 20 }, (_, i) => send(stack.spread(`${api.url}/paid`, i), { headers })),
    );
    expect(tally(answers)[200]).toBe(1);
    expect(api.origin.requests).toHaveLength(1);
    expect(await api.earned()).toBe(10_000n);
  });

  test("a payer with neither approval nor permit is told so before the origin runs", async () => {
    const [api, payer] = await Promise.all([stack.listApi(undefined, PERMIT2), stack.base.newPayer()]);
    const { headers } = await officialPayment(payer, stack.base, `${api.url}/paid`, {
      change: (offer) => (offer.extensions = {}),
    });
    expect(await send(`${api.url}/paid`, { headers })).toMatchObject(
      refusal(402, "permit2_allowance_required", /not approved Permit2/),
    );
    expect(api.origin.requests).toEqual([]);
  });

  test.each([
    ["recipient", (signed) => (signed.witness.to = newAddress()), /recipient_mismatch/],
    ["spender", (signed) => (signed.spender = newAddress()), /recipient_mismatch/],
    ["amount", (signed) => (signed.permitted.amount = "1"), /value_mismatch/],
    ["token", (signed) => (signed.permitted.token = newAddress()), /unsupported_token/],
    ["nonce", (signed) => (signed.nonce = "7"), /signature/],
    ["deadline", (signed) => (signed.deadline = "1"), /valid_before/],
  ])("a changed %s is refused", async (_name, change, reason) => {
    const [api, payer] = await Promise.all([stack.listApi(undefined, PERMIT2), newPermit2Payer(stack.base)]);
    const { payment } = await officialPayment(payer, stack.base, `${api.url}/paid`);
    expect((await facilitate("verify", payment)).json.isValid).toBe(true);
    change(payment.payload.permit2Authorization);
    expect((await facilitate("verify", payment)).json.invalidReason).toMatch(reason);
  });

  async function interrupt(act) {
    const [reached, resume] = [gate(), gate()];
    const script = async (response) => (reached.open(), await resume.opened, response.end(GOODS));
    const [api, payer] = await Promise.all([stack.listApi(script, PERMIT2), newPermit2Payer(stack.base)]);
    const { payment, headers } = await officialPayment(payer, stack.base, `${api.url}/paid`);
    const answer = send(`${api.url}/paid`, { headers });
    await reached.opened;
    await act(payer, payment.payload, `${api.url}/paid`);
    resume.open();
    return { api, answer: await answer };
  }

  test("a payment that someone else sends first is served and charged once", async () => {
    const { api, answer } = await interrupt((_payer, payload) =>
      stack.base.transact(proxy(), settleData(payload)),
    );
    expect(answer).toMatchObject({ status: 200, text: GOODS });
    expect(await api.earned()).toBe(10_000n);
  });

  test("a call that another contract was merely handed does not pass for a payment", async () => {
    const { api, answer } = await interrupt(async (payer, payload, url) => {
      const other = (await officialPayment(payer, stack.base, url)).payment.payload;
      await cancel(payer, payload);
      await throughMulticall([newAddress(), settleData(payload)], [proxy(), settleData(other)]);
    });
    expect(answer).toMatchObject({
      status: 402,
      json: { message: expect.stringMatching(/was used elsewhere/) },
    });
    expect(await api.payments()).toMatchObject([{ status: "failed" }]);
  });

  test("a payer who cancels the nonce while the origin runs gets nothing", async () => {
    const { api, answer } = await interrupt(cancel);
    expect(answer).toMatchObject({
      status: 402,
      json: { message: expect.stringMatching(/was used elsewhere/) },
    });
    expect(await api.earned()).toBe(0n);
  });
});

describe.concurrent("upto", () => {
  test.each([
    ["units in a header", reports("1200"), 12_000n],
    [
      "the official override",
      (response) => response.setHeader("settlement-overrides", '{"amount":"40%"}').end(),
      40_000n,
    ],
    [
      "a model's token counts",
      (response) => response.end('{"usage":{"prompt_tokens":100,"completion_tokens":10}}'),
      1300n,
    ],
    [
      "units in a trailer",
      (response) => (
        response.write(GOODS),
        response.addTrailers({ "x-meterlock-usage": "5" }),
        response.end()
      ),
      50n,
    ],
    [
      "a model's cached tokens too",
      (response) =>
        response.end(
          '{"usage":{"input_tokens":1,"cache_creation_input_tokens":20,"cache_read_input_tokens":300,"output_tokens":0}}',
        ),
      3210n,
    ],
    ["more than was signed for", reports("999999999"), 100_000n],
    ["no report", undefined, 100_000n],
  ])("the official client is charged by %s", async (_name, script, charge) => {
    const [api, payer] = await Promise.all([stack.listApi(script, UPTO), stack.base.newPayer()]);
    const response = await officialFetch(payer, stack.base)(`${api.url}/paid`);
    expect(response.status).toBe(200);
    expect(receiptOf(response).amount).toBe(String(charge));
    expect(response.headers.has("settlement-overrides")).toBe(false);
    expect(await api.earned()).toBe(charge);
    expect(await api.payments()).toMatchObject([
      { status: "settled", amount: String(charge), maxAmount: "100000" },
    ]);
  });

  test("a call that used nothing is free, and its payment buys no second answer", async () => {
    const [api, payer] = await Promise.all([stack.listApi(reports("0"), UPTO), stack.base.newPayer()]);
    const { headers, payment } = await officialPayment(payer, stack.base, `${api.url}/paid`);
    const first = await send(`${api.url}/paid`, { headers });
    expect(first.text).toBe(GOODS);
    expect(decodeHeader(first.headers["payment-response"])).toMatchObject({ amount: "0", transaction: "" });
    expect(await send(`${api.url}/paid`, { headers })).toMatchObject(refusal(402, "duplicate_settlement"));
    expect((await facilitate("verify", payment)).json.isValid).toBe(false);
    expect((await facilitate("settle", payment)).json.success).toBe(false);
    expect(await api.earned()).toBe(0n);
  });

  async function stream(ending, change) {
    const resume = gate();
    const script = async (response) => {
      startStream(response).write(event({ usage: { input_tokens: 100, output_tokens: 1 } }));
      await resume.opened;
      ending(response);
    };
    const [api, payer] = await Promise.all([stack.listApi(script, UPTO), stack.base.newPayer()]);
    const { headers } = await officialPayment(payer, stack.base, `${api.url}/paid`, { change });
    const incoming = await open(`${api.url}/paid`, { headers });
    await eventually(() => expect(incoming.readableLength).toBeGreaterThan(0));
    return { api, incoming, headers, resume: resume.open };
  }
  const finish = (response) =>
    response.end(event({ text: '{"output_tokens":9999}', usage: { output_tokens: 200 } }));

  test("a stream flows before it is paid for, and is charged at its end", async () => {
    const { api, incoming, headers, resume } = await stream(finish);
    expect(await api.earned()).toBe(0n);
    expect((await send(`${api.url}/paid`, { headers })).status).toBe(409);
    resume();
    expect(String(await buffer(incoming))).toContain('"output_tokens":200');
    expect(decodeHeader(incoming.trailers["payment-response"]).amount).toBe("7000");
    expect(await api.earned()).toBe(7000n);
  });

  test("a buyer who hangs up before the count pays for the whole stream", async () => {
    const { api, incoming, resume } = await stream(finish);
    incoming.destroy();
    await sleep(500);
    resume();
    await eventually(async () => expect(await api.earned()).toBe(7000n));
  });

  test("an origin that breaks off is paid for what it had reported", async () => {
    const { api, incoming, resume } = await stream((response) => response.destroy());
    resume();
    await expect(buffer(incoming)).rejects.toThrow(/aborted/);
    expect(await api.earned()).toBe(1030n);
  });

  test("a stream that outlasts its payment is cut off and costs the maximum", async () => {
    const { api, incoming } = await stream(finish, ({ accepts }) => (accepts[0].maxTimeoutSeconds = 25));
    await expect(buffer(incoming)).rejects.toThrow(/aborted/);
    expect(await api.earned()).toBe(100_000n);
  });

  test("a stream is not begun on a payment that is about to expire", async () => {
    const [api, payer] = await Promise.all([
      stack.listApi((response) => finish(startStream(response)), UPTO),
      stack.base.newPayer(),
    ]);
    const { headers } = await officialPayment(payer, stack.base, `${api.url}/paid`, {
      change: ({ accepts }) => (accepts[0].maxTimeoutSeconds = 8),
    });
    expect(await send(`${api.url}/paid`, { headers })).toMatchObject(
      refusal(402, "invalid_exact_evm_payload_authorization_valid_before"),
    );
  });

  test("a request that is never finished does not reach the origin, whose stream it could then break", async () => {
    let reached = false;
    const origin = await listen(
      createServer((_request, response) => ((reached = true), startStream(response).write(event({})))),
    );
    const [api, payer] = await Promise.all([
      stack.listApi(undefined, { ...UPTO, baseUrl: origin.url }),
      stack.base.newPayer(),
    ]);
    const { headers } = await officialPayment(payer, stack.base, `${api.url}/paid`);
    const unfinished = request(`${api.url}/paid`, { method: "POST", headers }).on("error", () => {});
    unfinished.write("{");
    await sleep(3000);
    unfinished.destroy();
    expect(reached).toBe(false);
  });

  test("a charge that was made and not answered is good for the same request alone", async () => {
    const [api, payer] = await Promise.all([stack.listApi(reports("1"), UPTO), stack.base.newPayer()]);
    const { headers } = await officialPayment(payer, stack.base, `${api.url}/paid`);
    await send(`${api.url}/paid`, { headers, body: "cheap" });
    await stack.sql("update payments set delivered_at = null, lease = null where scope = $1", api.apiId);
    await stack.sql("delete from api_logs where api_id = $1", api.apiId);
    expect(await send(`${api.url}/paid`, { headers, body: "dear" })).toMatchObject(
      refusal(409, "paid_for_another_request"),
    );
    expect((await send(`${api.url}/paid`, { headers, body: "cheap" })).text).toBe(GOODS);
    expect(await api.earned()).toBe(10n);
  });

  test("an answer too large to hold back arrives whole", async () => {
    const body = `{"text":"${"x".repeat(3_000_000)}","usage":{"total_tokens":7}}`;
    const [api, payer] = await Promise.all([
      stack.listApi((response) => response.end(body), UPTO),
      stack.base.newPayer(),
    ]);
    expect((await (await officialFetch(payer, stack.base)(`${api.url}/paid`)).text()) === body).toBe(true);
    expect(await api.earned()).toBe(70n);
  });

  test("a failed origin costs nothing", async () => {
    const [api, payer] = await Promise.all([
      stack.listApi((response) => response.writeHead(500).end(), UPTO),
      stack.base.newPayer(),
    ]);
    expect((await officialFetch(payer, stack.base)(`${api.url}/paid`)).status).toBe(500);
    expect(await api.payments()).toMatchObject([{ status: "released" }]);
  });

  test("the facilitator settles the amount that it is given, once, and never above the maximum", async () => {
    const [api, payer] = await Promise.all([stack.listApi(undefined, UPTO), stack.base.newPayer()]);
    const { payment } = await officialPayment(payer, stack.base, `${api.url}/paid`);
    const { kinds } = (await send(`${stack.url}/facilitator/supported`)).json;
    expect(kinds).toContainEqual({
      x402Version: 2,
      scheme: "upto",
      network: stack.base.network.id,
      extra: { facilitatorAddress: payment.accepted.extra.facilitatorAddress },
    });
    expect((await facilitate("verify", payment)).json.isValid).toBe(true);
    expect((await facilitate("settle", payment, { amount: "100001" })).json.errorReason).toMatch(
      /exceeds_amount/,
    );
    expect((await facilitate("settle", payment, { amount: "321" })).json).toMatchObject({
      success: true,
      amount: "321",
    });
    expect((await facilitate("settle", payment, { amount: "321" })).json.success).toBe(false);
    expect(await api.earned()).toBe(321n);
  });

  test("a payment for another facilitator, or of another scheme, is refused", async () => {
    const [api, payer] = await Promise.all([stack.listApi(undefined, UPTO), stack.base.newPayer()]);
    const url = `${api.url}/paid`;
    const elsewhere = await officialPayment(payer, stack.base, url, {
      change: ({ accepts }) => (accepts[0].extra.facilitatorAddress = newAddress()),
    });
    expect((await send(url, elsewhere)).json.message).toMatch(/facilitator is/);
    const { payment } = await officialPayment(payer, stack.base, url, {
      change: ({ accepts }) => (accepts[0].scheme = "exact"),
    });
    for (const scheme of ["exact", "upto"]) {
      const headers = {
        "payment-signature": encodeHeader({ ...payment, accepted: { ...payment.accepted, scheme } }),
      };
      expect(await send(url, { headers })).toMatchObject(refusal(402, "unsupported_scheme"));
    }
  });

  test.each([
    [{ usdPerUnit: 0.1 }, /usdPerUnit: needs scheme/],
    [{ scheme: "upto", usdPrice: 0 }, /usdPrice: must be more than 0/],
    [{ scheme: "upto", settle: "before" }, /settle: upto is charged after/],
    [{ scheme: "upto", subscription: { calls: 2 } }, /subscription: has a fixed price/],
    [{ subscription: {} }, /give seconds, calls or both/],
  ])("a route with %j is refused", async (fields, cause) => {
    const api = await stack.listApi();
    expect(await api.owner.call("POST", "/v1/apis", apiFields(api.origin.url, route(fields)))).toMatchObject(
      refusal(400, "invalid_request", cause),
    );
  });
});

describe("a metered key", () => {
  test("pays over Permit2 with no gas of its own, many at once", async () => {
    const [api, key] = await Promise.all([stack.listApi(undefined, PERMIT2), stack.fundedKey()]);
    await stack.base.rpc("anvil_setBalance", key.address, "0x0");
    const answers = await Promise.all(
      Array.from({ length: 6 }, (_, i) =>
        key.call(`${api.url}/paid`, {}, i % 2 ? stack.url : stack.replicaUrl),
      ),
    );
    expect(tally(answers)).toEqual({ 200: 6 });
    expect(await api.earned()).toBe(60_000n);
  });

  test("counts as spent a payment that its seller collects through another contract", async () => {
    const paid = async (response, { request: { headers } }) => {
      await throughMulticall([proxy(), settleData(decodeHeader(headers["payment-signature"]).payload)]);
      response.end(GOODS);
    };
    const offer = { extra: { assetTransferMethod: "permit2" } };
    const [seller, key] = await Promise.all([
      startSeller({ chains: [stack.base], offer, paid, maxTimeoutSeconds: 10 }),
      stack.fundedKey(),
    ]);
    expect((await key.call(seller.url)).text).toBe(GOODS);
    await expect
      .poll(key.usage)
      .toMatchObject({ spentUsd: 0.01, heldUsd: 0, logs: [{ transaction: "unknown" }] });
  });

  test("holds the maximum against its limit, and counts only what was used", async () => {
    const resume = gate();
    const script = async (response) => (await resume.opened, reports("1000")(response));
    const [api, key] = await Promise.all([
      stack.listApi(script, UPTO),
      stack.fundedKey({ maxPerPeriodUsd: "0.15" }),
    ]);
    const first = key.call(`${api.url}/paid`);
    await eventually(() => expect(api.origin.requests).toHaveLength(1));
    expect(await key.call(`${api.url}/paid`)).toMatchObject(refusal(402, "spending_limit_exceeded"));
    resume.open();
    expect((await first).status).toBe(200);
    expect((await key.call(`${api.url}/paid`)).status).toBe(200);
    expect(await key.usage()).toMatchObject({
      spentUsd: 0.02,
      heldUsd: 0,
      logs: [{ amountUsd: 0.01 }, {}, { amountUsd: 0.01 }],
    });
  });

  test("holds the maximum again when a reorg undoes the charge", async () => {
    const [api, key] = await Promise.all([stack.listApi(reports("1000"), UPTO), stack.fundedKey()]);
    await key.call(`${api.url}/paid`);
    const snapshot = await stack.base.rpc("evm_snapshot");
    await key.call(`${api.url}/paid`);
    await stack.base.whilePaused(async () => {
      const height = await stack.base.client.getBlockNumber();
      await stack.base.rpc("evm_revert", snapshot);
      await stack.base.rpc(
        "anvil_mine",
        toHex(height + 1n - (await stack.base.client.getBlockNumber())),
        "0x0",
      );
      await expect.poll(key.usage).toMatchObject({ spentUsd: 0.01, heldUsd: 0.1 });
    });
    await expect.poll(key.usage).toMatchObject({ spentUsd: 0.02, heldUsd: 0 });
    expect(await api.earned()).toBe(20_000n);
    const [{ spent }] = await stack.sql(
      "select sum(spent) as spent from hourly_figures where account = $1",
      key.owner.address,
    );
    expect(BigInt(spent)).toBe(2n * 10n ** 16n);
  });
});

test("the audit passes", () => stack.expectAuditToPass());
