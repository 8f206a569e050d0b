import { createServer } from "node:http";
import { Keypair, TransactionBuilder, xdr } from "@stellar/stellar-sdk";
import { x402Facilitator } from "@x402/core/facilitator";
import { HTTPFacilitatorClient } from "@x402/core/server";
import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
import { createEd25519Signer } from "@x402/stellar";
import { ExactStellarScheme as ClientScheme } from "@x402/stellar/exact/client";
import { ExactStellarScheme as FacilitatorScheme } from "@x402/stellar/exact/facilitator";
import { ExactStellarScheme as ServerScheme } from "@x402/stellar/exact/server";
import express from "express";
import { beforeAll, describe, expect, test } from "vitest";
// Later middleware asks more of a scheme than @x402/stellar 2.9 has.
import { paymentMiddleware, x402ResourceServer } from "x402-express-2.9";
import { STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import { readTransfer } from "@/lib/protocol/stellar/read-transfer";
import { createKey } from "../harness/metered-key";
import { GOODS, listen, startOrigin } from "../harness/origin";
import { decodeHeader, encodeHeader } from "../harness/payer";
import { send, succeeded, tally } from "../harness/send";
import { eventually, IN_PRODUCTION, useStack } from "../harness/stack";
import { type StellarRail, stellarRail } from "../harness/stellar";
import { frontWithTls } from "../harness/stellar-tls";

const { id: NETWORK, name: NAME, passphrase } = STELLAR_TESTNET;
const CENT = 100_000n;

describe.skipIf(IN_PRODUCTION)("Stellar, on the simulator", () => {
  const stack = useStack({ env: { METERLOCK_STELLAR: "on" } });
  let stellar: StellarRail;
  let rpcConfig: { url: string };

  beforeAll(async () => {
    stellar = await stellarRail(stack);
    rpcConfig = { url: await frontWithTls(stellar.rpcUrl) };
  });

  const termsFor = (payTo, changes = {}) => ({
    scheme: "exact",
    network: NETWORK,
    asset: stellar.usdc,
    amount: String(CENT),
    payTo,
    maxTimeoutSeconds: 120,
    extra: { areFeesSponsored: true },
    ...changes,
  });
  const inV1 = ({ amount, ...terms }) => ({
    ...terms,
    network: NAME,
    maxAmountRequired: amount,
    extra: undefined,
  });
  const v1Payment = (payload) => ({ x402Version: 1, scheme: "exact", network: NAME, payload });

  async function ask(action, terms, payload) {
    const json = payload.signedTxXdr
      ? { paymentPayload: v1Payment(payload), paymentRequirements: inV1(terms) }
      : { paymentPayload: { x402Version: 2, accepted: terms, payload }, paymentRequirements: terms };
    return (await send(`${stack.url}/facilitator/${action}`, { json })).json;
  }

  async function listOnStellar(script?) {
    const payTo = Keypair.random().publicKey();
    // The official client takes a ledger to last a second or more, so here its payments last a quarter of this.
    const fields = { network: NETWORK, merchantWallet: payTo, timeoutSeconds: 120 };
    const { url } = await stack.listApi(script, fields);
    return { url: `${url}/paid`, payTo };
  }

  function officialFetch({ secret }) {
    const scheme = new ClientScheme(createEd25519Signer(secret, NETWORK), rpcConfig);
    const client = new x402Client().register(NETWORK, scheme);
    return wrapFetchWithPayment(
      fetch,
      client.setSpendControls({ allowedAssets: [{ network: NETWORK, asset: stellar.usdc }] }),
    );
  }

  async function startShop(facilitator = new HTTPFacilitatorClient(stack.facilitator)) {
    const payTo = await stellar.newAddress();
    const server = new x402ResourceServer(facilitator).register(NETWORK, new ServerScheme());
    const accepts = { scheme: "exact", network: NETWORK, price: "$0.01", payTo, maxTimeoutSeconds: 300 };
    const app = express()
      .use(paymentMiddleware({ "GET /paid": { accepts } }, server))
      .get("/paid", (_request, response) => response.send(GOODS));
    return { url: `${(await listen(createServer(app))).url}/paid`, payTo };
  }

  async function fundedKey() {
    const key = await createKey(stack.url);
    const { address } = succeeded(
      await key.owner.call("POST", `${key.path}/deposit-address`, { network: NAME }),
    );
    await stellar.fund(address, "1");
    return { ...key, address };
  }

  const expectSpent = (key, spentUsd) =>
    eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd, heldUsd: 0 }));

  describe.concurrent("payments", () => {
    test("the facilitator lists both versions, and the network is called a simulator", async () => {
      const { kinds, signers } = succeeded(await send(`${stack.url}/facilitator/supported`));
      const extra = { areFeesSponsored: true };
      expect(kinds).toContainEqual({ x402Version: 2, scheme: "exact", network: NETWORK, extra });
      expect(kinds).toContainEqual({ x402Version: 1, scheme: "exact", network: NAME, extra });
      expect(signers["stellar:*"]).toEqual([expect.stringMatching(/^G/)]);
      expect(stellar.network.label).toMatch(/simulator/);
    });

    test("the official client pays the paywall, with no XLM, to an address that was new", async () => {
      const [api, payer] = await Promise.all([listOnStellar(), stellar.newPayer()]);

      const response = await officialFetch(payer)(api.url);

      expect([response.status, await response.text()]).toEqual([200, GOODS]);
      const receipt = decodeHeader(response.headers.get("payment-response"));
      expect(receipt).toMatchObject({ success: true, network: NETWORK, payer: payer.address });
      expect((await stellar.rpc("getTransaction", { hash: receipt.transaction })).status).toBe("SUCCESS");
      expect([await stellar.balanceOf(api.payTo), await stellar.balanceOf(payer.address, "XLM")]).toEqual([
        CENT,
        0n,
      ]);
    });

    test("the official middleware settles through the facilitator", async () => {
      const [shop, payer] = await Promise.all([startShop(), stellar.newPayer()]);
      expect(await (await officialFetch(payer)(shop.url)).text()).toBe(GOODS);
      expect(await stellar.balanceOf(shop.payTo)).toBe(CENT);
    });

    test("a metered key pays the official middleware", async () => {
      const [shop, key] = await Promise.all([startShop(), fundedKey()]);
      expect((await key.call(shop.url)).text).toBe(GOODS);
      await expectSpent(key, 0.01);
      expect([await stellar.balanceOf(shop.payTo), await stellar.balanceOf(key.address, "XLM")]).toEqual([
        CENT,
        0n,
      ]);
    });

    test("a metered key pays a seller on the official facilitator, and counts what that one sent", async () => {
      const [sender, key] = await Promise.all([stellar.newPayer("10", "XLM"), fundedKey()]);
      const scheme = new FacilitatorScheme([createEd25519Signer(sender.secret, NETWORK)], { rpcConfig });
      const theirs = new x402Facilitator().register(NETWORK, scheme);
      const shop = await startShop({
        verify: (...args) => theirs.verify(...args),
        settle: (...args) => theirs.settle(...args),
        getSupported: async () => theirs.getSupported(),
      });

      const answer = await key.call(shop.url);

      expect(answer.text).toBe(GOODS);
      await expectSpent(key, 0.01);
      const { transaction } = decodeHeader(answer.headers["payment-response"]);
      expect((await key.usage()).logs).toMatchObject([{ payment: "spent", transaction }]);
      expect(await stellar.balanceOf(sender.address, "XLM")).toBeLessThan(100_000_000n);
    });

    test("a metered key pays a v1 seller, its calls taking turns", async () => {
      const [payTo, key] = await Promise.all([stellar.newAddress(), fundedKey()]);
      const terms = termsFor(payTo);
      const seller = await startOrigin(async (response, { headers }) => {
        const header = headers["x-payment"];
        if (header && (await ask("settle", terms, decodeHeader(header).payload)).success)
          return response.end(GOODS);
        response.writeHead(402, { "content-type": "application/json" });
        response.end(JSON.stringify({ x402Version: 1, accepts: [inV1(terms)] }));
      });

      expect(tally(await Promise.all([1, 2, 3].map(() => key.call(seller.url))))).toEqual({ 200: 3 });
      await expectSpent(key, 0.03);
      expect(await stellar.balanceOf(payTo)).toBe(3n * CENT);
    });

    test.for([
      ["XLM", "native"],
      ["USDC", `USDC:${STELLAR_TESTNET.usdc.issuer}`],
    ])("v1 settles %s once, and the payer pays no fee", async ([token, asset]) => {
      const [payTo, payer] = await Promise.all([stellar.newAddress(), stellar.newPayer("1", token)]);
      const terms = termsFor(payTo, { asset, amount: "1234567" });
      const payload = await payer.signV1(terms);

      expect(await ask("verify", terms, payload)).toEqual({ isValid: true, payer: payer.address });
      expect(await ask("settle", terms, payload)).toMatchObject({ success: true, network: NAME });
      expect(await ask("settle", terms, { ...payload, nonce: "another" })).toMatchObject({ success: false });
      expect(await stellar.balanceOf(payTo, token)).toBe(1_234_567n);
      expect(await stellar.balanceOf(payer.address, token)).toBe(10_000_000n - 1_234_567n);
    });

    test("the paywall's v1 body lists Stellar only alone, or when it is preferred", async () => {
      const merchantWallets = { [NETWORK]: await stellar.newAddress() };
      const [alone, mixed] = await Promise.all([
        listOnStellar(),
        stack.listApi(undefined, { merchantWallets }),
      ]);
      const listed = async (url, headers?) =>
        (await send(url, { headers })).json.accepts.map(({ network }) => network);

      expect(await listed(alone.url)).toEqual([NAME]);
      expect(await listed(`${mixed.url}/paid`)).toEqual(["base-sepolia"]);
      expect(await listed(`${mixed.url}/paid`, { "x-preferred-network": NAME })).toEqual([NAME]);
    });

    test("of payments that share a sequence number or a nonce, one is served", async () => {
      const [api, payer] = await Promise.all([listOnStellar(), stellar.newPayer()]);
      const terms = termsFor(api.payTo, { maxTimeoutSeconds: 60 });
      const now = Math.floor(Date.now() / 1000);
      const classic = await Promise.all([1, 2, 3].map((i) => payer.signV1(terms, { maxTime: now + 60 + i })));
      const transfers = await Promise.all(
        [1, 2, 3].map((i) => payer.sign({ ...terms, maxTimeoutSeconds: 60 + i }, { nonce: 1n })),
      );

      const answers = await Promise.all([
        ...classic.map((payload) =>
          send(api.url, { headers: { "x-payment": encodeHeader(v1Payment(payload)) } }),
        ),
        ...transfers.map((payload) =>
          send(api.url, {
            headers: { "payment-signature": encodeHeader({ x402Version: 2, accepted: terms, payload }) },
          }),
        ),
      ]);

      expect([tally(answers.slice(0, 3)), tally(answers.slice(3))]).toEqual(
        Array(2).fill({ 200: 1, 402: 2 }),
      );
      for (const { json } of answers.filter(({ status }) => status === 402))
        expect(json.error).toMatch(/stellar/);
      expect(await stellar.balanceOf(api.payTo)).toBe(2n * CENT);
    });

    test("another envelope around the same authorization is the same payment", async () => {
      const [payTo, payer] = await Promise.all([stellar.newAddress(), stellar.newPayer()]);
      const terms = termsFor(payTo);
      const { transaction } = await payer.sign(terms);
      const copies = [101, 102, 103].map((fee) => {
        const envelope = xdr.TransactionEnvelope.fromXDR(transaction, "base64");
        envelope.v1().tx().fee(fee);
        return { transaction: envelope.toXDR("base64") };
      });

      const answers = await Promise.all(copies.map((payload) => ask("settle", terms, payload)));

      expect(answers.filter(({ success }) => success)).toHaveLength(1);
      expect(await stellar.balanceOf(payTo)).toBe(CENT);
    });

    test("a burst is sent from several accounts", async () => {
      const [payTo, payer] = await Promise.all([stellar.newAddress(), stellar.newPayer()]);
      const terms = termsFor(payTo);
      const payloads = await Promise.all(Array.from({ length: 12 }, () => payer.sign(terms)));

      const answers = await Promise.all(payloads.map((payload) => ask("settle", terms, payload)));

      expect(await stellar.balanceOf(payTo)).toBe(12n * CENT);
      const found = await Promise.all(
        answers.map(({ transaction: hash }) => stellar.rpc("getTransaction", { hash })),
      );
      const sources = found.map(
        ({ envelopeXdr }) => TransactionBuilder.fromXDR(envelopeXdr, passphrase).innerTransaction.source,
      );
      expect(new Set(sources).size).toBeGreaterThan(1);
    });

    test("a payer who empties the account while being served is not settled, and holds up nobody", async () => {
      const [payer, other, elsewhere] = await Promise.all([
        stellar.newPayer("0.01"),
        stellar.newPayer(),
        stellar.newAddress(),
      ]);
      await stellar.fund(payer.address, "1", "XLM");
      const api = await listOnStellar(async (response) => {
        const { signedTxXdr: transaction } = await payer.signV1(termsFor(elsewhere));
        await stellar.rpc("sendTransaction", { transaction });
        await eventually(async () => expect(await stellar.balanceOf(elsewhere)).toBe(CENT));
        response.end(GOODS);
      });
      const terms = termsFor(api.payTo, { maxTimeoutSeconds: 60 });
      const payment = { x402Version: 2, accepted: terms, payload: await payer.sign(terms) };

      const answer = await send(api.url, { headers: { "payment-signature": encodeHeader(payment) } });

      expect([answer.status, answer.json.error]).toEqual([402, "insufficient_funds"]);
      expect(await ask("settle", terms, await other.sign(terms))).toMatchObject({ success: true });
    });

    test("a v1 payment whose sequence number its payer spends elsewhere is cancelled, and sent no more", async () => {
      const [payer, elsewhere] = await Promise.all([stellar.newPayer(), stellar.newAddress()]);
      await stellar.fund(payer.address, "1", "XLM");
      const api = await listOnStellar(async (response) => {
        const { signedTxXdr: transaction } = await payer.signV1(termsFor(elsewhere));
        await stellar.rpc("sendTransaction", { transaction });
        await eventually(async () => expect(await stellar.balanceOf(elsewhere)).toBe(CENT));
        response.end(GOODS);
      });
      const payload = await payer.signV1(termsFor(api.payTo, { maxTimeoutSeconds: 90 }));

      const answer = await send(api.url, { headers: { "x-payment": encodeHeader(v1Payment(payload)) } });

      expect([answer.status, answer.json.error]).toEqual([
        402,
        "invalid_exact_stellar_payload_wrong_sequence",
      ]);
      const sent = () =>
        stack.sql(
          "select reason from rail_submissions where request ->> 'nonce' like $1",
          `%${payload.nonce}`,
        );
      await eventually(async () => expect(await sent()).toEqual([{ reason: "cancelled" }]));
    });

    test("a stored transaction whose time ran out unsent is signed again, while its authorization lasts", async () => {
      const [payTo, payer] = await Promise.all([stellar.newAddress(), stellar.newPayer()]);
      const { entry, expirationLedger } = readTransfer(STELLAR_TESTNET, await payer.sign(termsFor(payTo)));
      const stale = { kind: "transfer", entry: entry.toXDR("base64"), signed: { envelope: "", maxTime: 1 } };
      for (const [i, ledger] of [1, expirationLedger].entries()) {
        await stack.sql(
          "insert into rail_submissions (id, network, max_fee, request, status, transaction) values ($1, $2, 0, $3, 'sent', $4)",
          `stale_${i}`,
          NETWORK,
          { ...stale, expirationLedger: ledger },
          String(i + 1).repeat(64),
        );
      }

      const ended = () => stack.sql("select status from rail_submissions where id like 'stale%' order by id");
      await eventually(async () => expect(await ended()).toEqual([{ status: "failed" }, { status: "done" }]));
      expect(await stellar.balanceOf(payTo)).toBe(CENT);
    });

    test("an expired payment, one that outlasts the offer, and a seller with no trustline are refused", async () => {
      const [payTo, payer, bare] = await Promise.all([
        stellar.newAddress(),
        stellar.newPayer(),
        stellar.newPayer("1", "XLM"),
      ]);
      const terms = termsFor(payTo);
      const reasonOf = async (...args) => (await ask("settle", ...args)).errorReason;

      expect(await reasonOf(terms, await payer.sign(terms, { expirationLedger: 1 }))).toMatch(/_expired$/);
      expect(await reasonOf(terms, await payer.signV1(terms, { maxTime: 1 }))).toMatch(/_expired$/);
      const long = { ...terms, maxTimeoutSeconds: 1000 };
      expect(await reasonOf(terms, await payer.sign(long))).toMatch(/_too_far$/);
      expect(await reasonOf(terms, await payer.signV1(long))).toMatch(/_too_far$/);
      expect(
        await ask("verify", termsFor(bare.address), await payer.sign(termsFor(bare.address))),
      ).toMatchObject({
        invalidReason: "invalid_exact_stellar_payload_recipient_missing_trustline",
        invalidMessage: expect.stringContaining(`${bare.address} has no trustline for USDC`),
      });
      expect(await stellar.balanceOf(payer.address)).toBe(100n * CENT);
    });

    test.for([1, 2])(
      "a v%i payment that its seller never sends is released when it expires",
      async (x402Version) => {
        const [payTo, key] = await Promise.all([stellar.newAddress(), fundedKey()]);
        const terms = termsFor(payTo, { maxTimeoutSeconds: 4 });
        const offer = { x402Version, accepts: [x402Version === 1 ? inV1(terms) : terms] };
        const seller = await startOrigin((response, { headers }) => {
          if (headers["x-payment"] ?? headers["payment-signature"]) return response.end(GOODS);
          response.writeHead(402, x402Version === 2 ? { "payment-required": encodeHeader(offer) } : {});
          response.end(JSON.stringify(offer));
        });

        expect((await key.call(seller.url)).text).toBe(GOODS);

        await eventually(async () =>
          expect((await key.usage()).logs).toMatchObject([{ payment: "released" }]),
        );
        await expectSpent(key, 0);
      },
    );

    test("a key's account is opened once, at its owner's cost, and its money can be withdrawn", async () => {
      const key = await createKey(stack.url);
      const open = () => key.owner.call("POST", `${key.path}/deposit-address`, { network: NAME });
      const [{ address }] = (await Promise.all([open(), open()])).map(succeeded);
      const charged = () =>
        stack.sql(
          "select sum(gas)::int as gas from gas_use where sponsor = $1 and network = $2",
          key.owner.address,
          NETWORK,
        );
      // Three reserves of 0.5 XLM, and the fee of four operations and a fee bump.
      await eventually(async () => expect(await charged()).toEqual([{ gas: 15_000_500 }]));
      await stellar.fund(address, "1");
      const to = Keypair.random().publicKey();

      const withdrawal = await key.owner.call("POST", `${key.path}/withdraw`, { network: NAME, to });

      expect(succeeded(withdrawal)).toMatchObject({ amountUsd: 1, network: NETWORK });
      expect([await stellar.balanceOf(to), await stellar.balanceOf(address)]).toEqual([100n * CENT, 0n]);
    });
  });

  test("payments under way outlive the simulator's kill -9, and the audit passes", async () => {
    const [payTo, payer] = await Promise.all([stellar.newAddress(), stellar.newPayer()]);
    const terms = termsFor(payTo);
    const [first, ...others] = await Promise.all(Array.from({ length: 6 }, () => payer.sign(terms)));
    expect(await ask("settle", terms, first)).toMatchObject({ success: true });

    const settling = others.map((payload) =>
      eventually(async () => expect(await ask("settle", terms, payload)).toMatchObject({ success: true })),
    );
    await eventually(async () =>
      expect((await stack.sql("select 1 from payments where pay_to = $1", payTo)).length).toBeGreaterThan(1),
    );
    await stack.instance.killChild("chain-stellar");
    await Promise.all(settling);

    await eventually(async () => expect(await stellar.balanceOf(payTo)).toBe(6n * CENT));
    expect(await ask("verify", terms, first)).toMatchObject({
      invalidReason: expect.stringMatching(/nonce_already_used/),
    });
    await stack.expectAuditToPass();
  });
});
