import { encodeFunctionData, parseSignature } from "viem";
import { describe, expect, test } from "vitest";
import { usdcAbi } from "../harness/chain";
import { GOODS } from "../harness/origin";
import { decodeHeader, newAddress, signPayment, usdcDomain } from "../harness/payer";
import { send } from "../harness/send";
import { eventually, useStack } from "../harness/stack";

const stack = useStack();

/** A listed API and a signed payment for it. `script` also gets the purchase. */
async function prepare(script, fields) {
  const [api, payer] = await Promise.all([
    stack.listApi((response) => script(response, purchase), fields),
    stack.base.newPayer(),
  ]);
  const payment = await signPayment(payer, api.terms);
  const purchase = { api, payer, payment, call: () => send(`${api.url}/paid`, { headers: payment.headers }) };
  return purchase;
}

async function expectNoCharge({ api, payment }, answer) {
  expect(answer.headers["payment-response"]).toBeUndefined();
  await eventually(async () => expect(await api.payments()).toMatchObject([{ status: "released" }]));
  await stack.base.passBlocks();
  expect(await stack.base.isUsed(payment)).toBe(false);
  expect(await api.earned()).toBe(0n);
}

describe.concurrent("the paywall does not charge", () => {
  test.each([400, 404, 429, 500, 503])("for an origin's %i", async (status) => {
    const purchase = await prepare((response) => response.writeHead(status).end("sorry"));
    const answer = await purchase.call();

    expect(answer).toMatchObject({ status, text: "sorry" });
    await expectNoCharge(purchase, answer);
  });

  test("for an origin that hangs", async () => {
    const purchase = await prepare(() => {}, { timeoutSeconds: 1 });
    const answer = await purchase.call();

    expect(answer).toMatchObject({ status: 504, json: { error: "upstream_timeout" } });
    await expectNoCharge(purchase, answer);
  });

  test("for a refused connection, and does not give the origin's address away", async () => {
    const purchase = await prepare(() => {});
    await purchase.api.origin.close();
    const answer = await purchase.call();

    expect(answer).toMatchObject({ status: 502, json: { error: "upstream_failed" } });
    expect(answer.text).not.toContain(new URL(purchase.api.origin.url).host);
    await expectNoCharge(purchase, answer);
  });

  test("for a connection cut before the headers", async () => {
    const purchase = await prepare((response) => response.destroy());
    const answer = await purchase.call();

    expect(answer).toMatchObject({ status: 502, json: { error: "upstream_failed" } });
    await expectNoCharge(purchase, answer);
  });

  test("and the unused payment frees the wallet, and can be presented again", async () => {
    const purchase = await prepare((response, { api }) =>
      response.writeHead(api.origin.requests.length <= 2 ? 500 : 200).end(),
    );
    const poor = await stack.base.newPayer("0.01");
    const call = ({ headers }) => send(`${purchase.api.url}/paid`, { headers });
    const [first, second] = [
      await signPayment(poor, purchase.api.terms),
      await signPayment(poor, purchase.api.terms),
    ];

    expect([(await call(first)).status, (await call(second)).status, (await call(first)).status]).toEqual([
      500, 500, 200,
    ]);
    expect(await purchase.api.earned()).toBe(10_000n);
  });
});

describe.concurrent("the moment of settlement", () => {
  const tellIfPaid = async (response, { payment }) => response.end(String(await stack.base.isUsed(payment)));

  test("is after the origin's headers by default", async () => {
    const { api, call } = await prepare(tellIfPaid);
    expect(await call()).toMatchObject({ status: 200, text: "false" });
    expect(await api.earned()).toBe(10_000n);
  });

  test('is before the origin runs with settle: "before"', async () => {
    const { api, call } = await prepare(tellIfPaid, { settle: "before" });
    expect(await call()).toMatchObject({ status: 200, text: "true" });
    expect(await api.earned()).toBe(10_000n);
  });

  test('with settle: "before", a failed call is charged and carries its receipt', async () => {
    const { api, call } = await prepare((response) => response.writeHead(500).end(), { settle: "before" });
    const answer = await call();

    expect(answer.status).toBe(500);
    expect(decodeHeader(answer.headers["payment-response"]).success).toBe(true);
    expect(await api.earned()).toBe(10_000n);
  });
});

describe.concurrent("a payer that acts while the origin runs", () => {
  async function cancel({ payer, payment }) {
    const message = { authorizer: payer.address, nonce: payment.authorization.nonce };
    const types = {
      CancelAuthorization: [
        { name: "authorizer", type: "address" },
        { name: "nonce", type: "bytes32" },
      ],
    };
    const domain = usdcDomain(stack.base.network);
    const { v, r, s } = parseSignature(
      await payer.signTypedData({ domain, types, primaryType: "CancelAuthorization", message }),
    );
    const args = [message.authorizer, message.nonce, Number(v), r, s];
    await stack.base.transact(
      stack.base.usdc,
      encodeFunctionData({ abi: usdcAbi, functionName: "cancelAuthorization", args }),
    );
  }

  async function spendNonceElsewhere({ api, payer, payment }) {
    const { nonce } = payment.authorization;
    await stack.base.submit(await signPayment(payer, { ...api.terms, payTo: newAddress() }, { nonce }));
  }

  async function spendNonceOnLess({ api, payer, payment }) {
    const { nonce } = payment.authorization;
    await stack.base.submit(await signPayment(payer, { ...api.terms, amount: 1n }, { nonce }));
  }

  test("and submits its own authorization has paid, so it is served once", async () => {
    let frontRun;
    const { api, call } = await prepare(async (response, { payment }) => {
      frontRun = await stack.base.submit(payment);
      response.end(GOODS);
    });

    const answer = await call();

    expect(answer).toMatchObject({ status: 200, text: GOODS });
    expect(decodeHeader(answer.headers["payment-response"]).transaction).toBe(frontRun.transactionHash);
    expect(await api.earned()).toBe(10_000n);
    expect((await call()).status).toBe(402);
  });

  test.each([
    ["cancels its authorization", cancel, 0n],
    ["empties its wallet", ({ payer }) => stack.base.emptyWallet(payer), 0n],
    ["spends the nonce on someone else", spendNonceElsewhere, 0n],
    ["spends the nonce on one unit to the seller", spendNonceOnLess, 1n],
  ])("and %s gets none of the answer", async (_, act, earned) => {
    const { api, call } = await prepare(async (response, purchase) => {
      await act(purchase);
      response.writeHead(200, { "x-goods": GOODS }).end(GOODS);
    });

    const answer = await call();

    expect(answer.status).toBe(402);
    expect(answer.text + JSON.stringify(answer.headers)).not.toContain(GOODS);
    expect(await api.earned()).toBe(earned);
    expect(await api.payments()).toMatchObject([{ status: "failed" }]);
  });
});

test("the audit passes", () => stack.expectAuditToPass());
