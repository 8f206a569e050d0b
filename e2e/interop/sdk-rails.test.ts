import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ed25519 } from "@noble/curves/ed25519.js";
import { base58, base64 } from "@scure/base";
import { createKeyPairSignerFromBytes, partiallySignTransaction } from "@solana/kit";
import { Keypair, xdr } from "@stellar/stellar-sdk";
import { basicNodeSigner } from "@stellar/stellar-sdk/contract";
import { HTTPFacilitatorClient } from "@x402/core/server";
import { paymentMiddleware, x402ResourceServer } from "@x402/express";
import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
import { createEd25519Signer } from "@x402/stellar";
import { ExactStellarScheme as StellarClient } from "@x402/stellar/exact/client";
import { ExactStellarScheme as StellarServer } from "@x402/stellar/exact/server";
import { ExactSvmScheme as SolanaClient } from "@x402/svm/exact/client";
import { ExactSvmScheme as SolanaServer } from "@x402/svm/exact/server";
import axios from "axios";
import express from "express";
import { generatePrivateKey } from "viem/accounts";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { wrapFetchWithPayment as wrapV1 } from "x402-fetch";
import { buildEntryPoints } from "@/lib/cli/bootstrap/build-package.mjs";
import { DEVNET_PYUSD, SOLANA_DEVNET, SOLANA_MAINNET } from "@/lib/protocol/solana/networks";
import { STELLAR_PUBNET, STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import {
  createX402Client,
  decodeReceipt,
  paymentOf,
  readOffer,
  verifyOffer,
  verifyReceipt,
  withPaymentInterceptor,
} from "@/lib/sdk/client";
import { bridge, signedOffers } from "@/lib/sdk/server";
import { solanaSigner } from "@/lib/sdk/solana";
import { stellarSigner } from "@/lib/sdk/stellar";
import { bundleForBrowser } from "../harness/bundle";
import { GOODS, gate, listen, startOrigin } from "../harness/origin";
import { decodeHeader, encodeHeader, newAddress, newWallet } from "../harness/payer";
import { BIN, runCommand } from "../harness/run-command";
import { send } from "../harness/send";
import { FRAMEWORKS, startRelay, startShop } from "../harness/shop";
import { solanaRail } from "../harness/solana";
import { stellarRail } from "../harness/stellar";
import { frontWithTls } from "../harness/stellar-tls";
import { eventually, IN_PRODUCTION, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_SOLANA: "on", METERLOCK_STELLAR: "on" } });
const chains = {};

const OFFER_SECONDS = 60;

const viewOf = ({ family }) => chains[family].network;

const solana = {
  family: "solana",
  ...SOLANA_DEVNET,
  asset: SOLANA_DEVNET.usdc,
  wrongAsset: SOLANA_MAINNET.usdc,
  cent: 10_000n,
  variable: "METERLOCK_SOLANA_KEY",
  signer: solanaSigner,
  server: () => new SolanaServer(),
  client: async ({ secret }) =>
    new SolanaClient(await createKeyPairSignerFromBytes(base58.decode(secret)), {
      rpcUrl: viewOf(solana).rpcUrl,
    }),
  newKey() {
    const { secretKey, publicKey } = ed25519.keygen();
    return {
      secret: base58.encode(Uint8Array.of(...secretKey, ...publicKey)),
      address: base58.encode(publicKey),
    };
  },
  /** A stand-in for a Wallet Standard wallet. */
  wallet: ({ secret, address }, asked) => ({
    account: { address },
    wallet: {
      features: {
        "solana:signTransaction": {
          signTransaction: async ({ transaction, chain }) => {
            asked.push(chain);
            const signedTransaction = transaction.slice();
            signedTransaction.set(
              ed25519.sign(transaction.slice(129), base58.decode(secret).slice(0, 32)),
              65,
            );
            return [{ signedTransaction }];
          },
        },
      },
    },
  }),
  chain: "solana:devnet",
  expire: () => chains.solana.passTime(120),
  /** Fills in the fee payer's signature. */
  respell: (transaction) => base64.encode(base64.decode(transaction).fill(7, 1, 65)),
};

const stellar = {
  family: "stellar",
  ...STELLAR_TESTNET,
  asset: STELLAR_TESTNET.usdc.contract,
  wrongAsset: STELLAR_PUBNET.usdc.contract,
  cent: 100_000n,
  variable: "METERLOCK_STELLAR_KEY",
  signer: stellarSigner,
  // The middleware is newer than this scheme, and asks it for its flows.
  server: () =>
    Object.assign(new StellarServer(), {
      defaultAssetTransferMethod: "default",
      paymentFlows: new SolanaServer().paymentFlows,
    }),
  client: async ({ secret }) =>
    new StellarClient(createEd25519Signer(secret), { url: await frontWithTls(chains.stellar.rpcUrl) }),
  newKey() {
    const keypair = Keypair.random();
    return { secret: keypair.secret(), address: keypair.publicKey() };
  },
  wallet: ({ secret, address }, asked) => ({
    getAddress: async () => ({ address }),
    signAuthEntry: (preimage, { networkPassphrase }) => {
      asked.push(networkPassphrase);
      return basicNodeSigner(Keypair.fromSecret(secret), networkPassphrase).signAuthEntry(preimage);
    },
  }),
  chain: STELLAR_TESTNET.passphrase,
  async expire() {
    const latest = async () => (await chains.stellar.rpc("getLatestLedger")).sequence;
    const last = (await latest()) + OFFER_SECONDS;
    await eventually(async () => expect(await latest()).toBeGreaterThan(last));
  },
  /** Changes the transaction round the signed entry. */
  respell(transaction) {
    const envelope = xdr.TransactionEnvelope.fromXDR(transaction, "base64");
    envelope
      .v1()
      .tx()
      .fee(envelope.v1().tx().fee() + 1);
    envelope.v1().tx().memo(xdr.Memo.memoText("again"));
    return envelope.toXDR("base64");
  },
};

async function funded(rail, amount = "1") {
  const key = rail.newKey();
  await chains[rail.family].fund(key.address, amount);
  return key;
}

async function newSeller({ family }) {
  const address = await chains[family].newAddress();
  return { address, earned: () => chains[family].balanceOf(address) };
}

const clientOf = (rail, source, options = {}) =>
  createX402Client({ [rail.family]: rail.signer(source), gateway: stack.url, ...options });

async function openShop(rail, framework = "express", options = {}, serve?) {
  const seller = await newSeller(rail);
  const all = {
    facilitator: `${stack.url}/facilitator`,
    merchantWallets: { [rail.name]: seller.address },
    ...options,
  };
  return { ...(await startShop(framework, all, serve)), seller };
}

/** Offers one entry, and keeps whatever payment comes without serving it. */
function startGreedySeller(rail, changes = {}) {
  const view = viewOf(rail);
  const entry = {
    scheme: "exact",
    network: rail.id,
    amount: String(rail.cent),
    asset: rail.asset,
    maxTimeoutSeconds: OFFER_SECONDS,
    extra: view.extra,
    ...changes,
  };
  const offer = encodeHeader({ x402Version: 2, resource: { url: "http://localhost/" }, accepts: [entry] });
  return startOrigin((response) => response.writeHead(402, { "payment-required": offer }).end());
}

// Production has no local Solana chain and no Stellar simulator.
describe.skipIf(IN_PRODUCTION)("on the local chains", () => {
  beforeAll(async () => {
    [chains.solana, chains.stellar] = await Promise.all([solanaRail(stack), stellarRail(stack)]);
  });

  describe.each([solana, stellar])("$family", (rail) => {
    test("the client pays the paywall by fetch and axios, and a cent counts as a cent", async () => {
      const [seller, buyer] = await Promise.all([newSeller(rail), funded(rail)]);
      const api = await stack.listApi(undefined, { merchantWallets: { [rail.name]: seller.address } });
      const client = clientOf(rail, buyer.secret, { budgetUsd: "0.025" });

      const response = await client.fetch(`${api.url}/paid`);
      const { data } = await withPaymentInterceptor(axios.create(), client).get(`${api.url}/paid`);

      expect([await response.text(), data]).toEqual([GOODS, GOODS]);
      expect(decodeReceipt(response)).toMatchObject({
        success: true,
        network: rail.id,
        payer: buyer.address,
      });
      expect(paymentOf(response).quote).toMatchObject({
        amount: String(rail.cent),
        usd: "0.01",
        payTo: seller.address,
      });
      expect(client.spending()).toEqual({ spentUsd: "0.02", heldUsd: "0", remainingUsd: "0.005" });
      await expect(client.fetch(`${api.url}/paid`)).rejects.toMatchObject({ code: "BUDGET_EXCEEDED" });
      expect(await seller.earned()).toBe(2n * rail.cent);
      expect(await client.getBalance(rail.name)).toMatchObject({ formatted: "0.98", usd: "0.98" });
    });

    test("a wallet pays @x402/express, as often as the budget allows when calls race", async () => {
      const [seller, buyer] = await Promise.all([newSeller(rail), funded(rail)]);
      const server = new x402ResourceServer(new HTTPFacilitatorClient(stack.facilitator)).register(
        rail.id,
        rail.server(),
      );
      const accepts = { scheme: "exact", network: rail.id, price: "$0.01", payTo: seller.address };
      const app = express()
        .use(paymentMiddleware({ "GET /": { accepts } }, server))
        .get("/", (_, response) => response.send(GOODS));
      const { url } = await listen(createServer(app));
      const asked = [];
      const client = clientOf(rail, rail.wallet(buyer, asked), { budgetUsd: "0.03" });

      const call = () =>
        client.fetch(url).then(
          (response) => response.text(),
          (error) => error.code,
        );
      const results = await Promise.all(Array.from({ length: 5 }, call));

      expect(results.sort()).toEqual(["BUDGET_EXCEEDED", "BUDGET_EXCEEDED", GOODS, GOODS, GOODS]);
      expect(asked).toEqual([rail.chain, rail.chain, rail.chain]);
      expect(await seller.earned()).toBe(3n * rail.cent);
    });

    test("the upstream client pays the middleware in every framework", async () => {
      const buyer = await funded(rail);
      const pay = wrapFetchWithPayment(
        fetch,
        new x402Client()
          .setSpendControls({ allowedAssets: true })
          .register(rail.id, await rail.client(buyer)),
      );

      await Promise.all(
        Object.keys(FRAMEWORKS).map(async (framework) => {
          const shop = await openShop(rail, framework);
          const response = await pay(shop.url);
          expect(await response.text()).toBe(GOODS);
          expect(decodeReceipt(response)).toMatchObject({ network: rail.id, amount: String(rail.cent) });
          expect(shop.visits).toMatchObject([{ x402: { payer: buyer.address } }]);
          expect(await shop.seller.earned()).toBe(rail.cent);
        }),
      );
    });

    test("one payment runs the handler once, however it is spelt", async () => {
      const served = gate();
      const shop = await openShop(rail, "express", {}, () => served.opened);
      const { headers } = await clientOf(rail, (await funded(rail)).secret).signPayment(
        await fetch(shop.url),
      );
      const copy = decodeHeader(headers["payment-signature"]);
      copy.payload.transaction = rail.respell(copy.payload.transaction);
      const sendCopy = () =>
        send(shop.url, { headers: { "payment-signature": encodeHeader({ ...copy, extensions: {} }) } });

      const first = send(shop.url, { headers });
      await eventually(() => expect(shop.visits).toHaveLength(1));
      const during = await sendCopy();
      served.open();

      expect(during.json.error).toBe("payment_in_use");
      expect((await first).text).toBe(GOODS);
      expect((await sendCopy()).json.error).toBe("duplicate_settlement");
      expect(shop.visits).toHaveLength(1);
      expect(await shop.seller.earned()).toBe(rail.cent);
    });

    test("a payment whose answer was lost is presented again, also from its saved JSON", async () => {
      const shop = await openShop(rail);
      const asked = [];
      const wallet = rail.wallet(await funded(rail), asked);
      let lost = false;
      const flaky = async (input, init) => {
        const response = await fetch(input, init);
        if (lost || !decodeReceipt(response)) return response;
        lost = true;
        throw new TypeError("fetch failed");
      };
      let saved;

      const response = await clientOf(rail, wallet).wrap(flaky)(shop.url, {
        onSigned: (payment) => (saved = JSON.stringify(payment)),
      });
      const again = await clientOf(rail, wallet).fetch(shop.url, { payment: JSON.parse(saved) });

      expect([lost, await response.text(), await again.text()]).toEqual([true, GOODS, GOODS]);
      expect([asked.length, shop.visits.length, await shop.seller.earned()]).toEqual([1, 1, rail.cent]);
    });

    test("a client with every signer pays where it has funds, and the signed receipt names that network", async () => {
      const plugin = signedOffers({ privateKey: generatePrivateKey() });
      const other = rail === solana ? stellar : solana;
      const [buyer, seller, unpaid] = await Promise.all([funded(rail), newSeller(rail), newSeller(other)]);
      const merchantWallets = { [other.name]: unpaid.address, [rail.name]: seller.address };
      const shop = await openShop(rail, "hono", { merchantWallets, plugins: [plugin] });
      const signers = { account: newWallet(), [other.family]: other.signer(other.newKey().secret) };
      const rpcUrls = Object.fromEntries([rail, other].map((each) => [each.name, viewOf(each).rpcUrl]));

      // Without the gateway, the EVM balance cannot be read.
      for (const options of [{}, { gateway: undefined, rpcUrls }]) {
        const receipt = decodeReceipt(
          await clientOf(rail, buyer.secret, { ...signers, ...options }).fetch(shop.url),
        );
        expect(await verifyReceipt(receipt, { signer: plugin.signer, payer: buyer.address })).toBe(true);
        expect(receipt.extensions["offer-receipt"].info.receipt.payload.network).toBe(rail.id);
      }

      expect(await seller.earned()).toBe(2n * rail.cent);
      const offer = await readOffer(await fetch(shop.url));
      const expected = { signer: plugin.signer, url: shop.url };
      expect(await verifyOffer(offer, expected)).toBe(true);
      offer.accepts[2].payTo = seller.address.toLowerCase();
      expect(await verifyOffer(offer, expected)).toBe(false);
    });

    test("nothing is signed for a bad offer", async () => {
      const [buyer, { address: payTo }] = await Promise.all([funded(rail), newSeller(rail)]);
      const BAD = "INVALID_PAYMENT_REQUIREMENTS";
      const own = {
        solana: [
          [{ extra: { feePayer: buyer.address } }, BAD, "names the buyer as its fee payer"],
          [{ extra: {} }, BAD, "extra.feePayer"],
          [{ payTo: rail.asset }, BAD, "a program or a mint"],
        ],
        stellar: [
          [{ extra: {} }, BAD, "areFeesSponsored"],
          [{ payTo: rail.newKey().address }, BAD, "no trustline"],
          [{ asset: `USDC:${payTo}` }, BAD, "asset is not an address"],
        ],
      }[rail.family];
      const asked = [];

      for (const [changes, code, message, options] of [
        [{ asset: rail.wrongAsset }, "UNKNOWN_TOKEN", "not a known token"],
        [{ payTo: newAddress() }, BAD, "payTo is not an address"],
        [{ scheme: "upto" }, BAD, "only the exact scheme"],
        [{ amount: String(101n * rail.cent) }, "INSUFFICIENT_BALANCE", "1.01 USDC"],
        [{ amount: String(rail.cent + 1n) }, "PAYMENT_LIMIT_EXCEEDED", "$0.01", { maxPerPaymentUsd: "0.01" }],
        [{}, "CHAIN_UNAVAILABLE", "Set rpcUrls or gateway", { gateway: undefined }],
        ...own,
      ]) {
        const seller = await startGreedySeller(rail, { payTo, ...changes });
        const client = clientOf(rail, rail.wallet(buyer, asked), options);
        await expect(client.fetch(seller.url)).rejects.toMatchObject({
          code,
          message: expect.stringContaining(message),
        });
        expect(client.spending().heldUsd).toBe("0");
      }
      expect(asked).toEqual([]);
      const seller = await startGreedySeller(rail, { payTo });
      await expect(createX402Client({ account: newWallet() }).fetch(seller.url)).rejects.toThrow(
        `meterlock/${rail.family}`,
      );
    });

    test("a refused payment stays held until the chain shows it cashed or dead", async () => {
      const [buyer, seller] = await Promise.all([funded(rail), newSeller(rail)]);
      const greedy = await startGreedySeller(rail, { payTo: seller.address });
      const client = clientOf(rail, buyer.secret);
      const refused = () => client.fetch(greedy.url).catch((error) => error.payment);

      const paymentPayload = decodeHeader((await refused()).headers["payment-signature"]);
      const json = { x402Version: 2, paymentPayload, paymentRequirements: paymentPayload.accepted };
      expect((await send(`${stack.url}/facilitator/settle`, { json })).json.success).toBe(true);
      await refused();
      expect(client.spending()).toMatchObject({ spentUsd: "0", heldUsd: "0.02" });
      await rail.expire();

      await eventually(async () =>
        expect(await client.refreshSpending()).toMatchObject({ spentUsd: "0.01", heldUsd: "0" }),
      );
      expect(await seller.earned()).toBe(rail.cent);
    });

    test("the command lists an API there, pays it from a secret's file, and shows the wallets", async () => {
      const folder = mkdtempSync(join(tmpdir(), "meterlock-rails-"));
      onTestFinished(() => rmSync(folder, { recursive: true }));
      const [buyer, seller, origin] = await Promise.all([
        funded(rail),
        newSeller(rail),
        startOrigin(),
        buildEntryPoints(),
      ]);
      writeFileSync(join(folder, "key"), `${buyer.secret}\n`);
      const [asBuyer, asSeller] = [
        { [`${rail.variable}_FILE`]: join(folder, "key") },
        { PRIVATE_KEY: generatePrivateKey() },
      ];
      const cli = (env, ...args) =>
        runCommand(process.execPath, [BIN, ...args], {
          cwd: folder,
          env: { METERLOCK_URL: stack.url, ...env },
        });
      const json = async (env, ...args) => JSON.parse((await cli(env, ...args, "--json")).stdout);

      const fields = ["--name", "Goods", "--url", origin.url, "--route", "GET /goods 0.01"];
      const api = await json(
        asSeller,
        "apis",
        "create",
        ...fields,
        "--also",
        `${rail.name}=${seller.address}`,
      );
      const paid = await json(asBuyer, "fetch", `${api.url}/goods`);

      expect(api.merchantWallets).toEqual({ [rail.id]: seller.address });
      expect(paid).toMatchObject({ body: GOODS, receipt: { network: rail.id, payer: buyer.address } });
      const [mine, theirs, created, bad] = await Promise.all([
        json(asBuyer, "balance"),
        json({}, "balance", seller.address),
        cli(asSeller, "keys", "create"),
        cli({ [rail.variable]: buyer.secret.slice(1) }, "balance"),
      ]);
      expect(mine.balances[0]).toMatchObject({ network: rail.name, token: "USDC", balance: "0.99" });
      expect(theirs.balances[0].balance).toBe("0.01");
      expect(created.stderr).toMatch(/SOLANA +STELLAR\n.* G[A-Z2-7]{55}/);
      expect([
        bad.code,
        bad.stderr.includes(rail.variable),
        bad.stderr.includes(buyer.secret.slice(1)),
      ]).toEqual([2, true, false]);
    });
  });

  test("a kit signer pays a Solana-only route in v1, and a v1 client reads an offer that also has Stellar", async () => {
    const [buyer, seller, onStellar] = await Promise.all([
      funded(solana),
      newSeller(solana),
      newSeller(stellar),
    ]);
    const alone = await openShop(solana, "next", {
      network: solana.name,
      payTo: seller.address,
      merchantWallets: undefined,
    });
    const all = await openShop(solana, "express", {
      merchantWallets: { [solana.id]: seller.address, [stellar.id]: onStellar.address },
    });
    const client = clientOf(solana, await createKeyPairSignerFromBytes(base58.decode(buyer.secret)));

    const { headers } = await client.signPayment((await send(alone.url)).json);

    expect(decodeHeader((await send(alone.url, { headers })).headers["x-payment-response"])).toMatchObject({
      success: true,
      network: solana.name,
    });
    expect(await seller.earned()).toBe(solana.cent);
    expect((await send(all.url)).json.accepts.map(({ network }) => network)).toEqual([
      "base-sepolia",
      solana.name,
    ]);
    expect(await (await wrapV1(fetch, await stack.base.newPayer())(all.url)).text()).toBe(GOODS);
  });

  test("a signer that modifies transactions pays in a Token-2022 mint", async () => {
    const [buyer, payTo] = [solana.newKey(), await chains.solana.newAddress(DEVNET_PYUSD)];
    await chains.solana.fund(buyer.address, "1", "PYUSD");
    const token = { address: DEVNET_PYUSD, decimals: 6 };
    const shop = await openShop(solana, "fastify", { merchantWallets: { [solana.name]: { payTo, token } } });
    const { keyPair } = await createKeyPairSignerFromBytes(base58.decode(buyer.secret));
    const modifyAndSignTransactions = (all) =>
      Promise.all(all.map((one) => partiallySignTransaction([keyPair], one)));

    const response = await clientOf(solana, { address: buyer.address, modifyAndSignTransactions }).fetch(
      shop.url,
    );

    expect(await response.text()).toBe(GOODS);
    expect(await chains.solana.balanceOf(payTo, DEVNET_PYUSD)).toBe(solana.cent);
  });

  describe.each(["a listed entry", "/bridge/settle"])("through the bridge, by %s", (how) => {
    /** Without its entries, an offer leaves the buyer to ask the bridge itself. */
    const unlisted = {
      name: "unlisted",
      enrich402Response: (offer) => void (offer.accepts = offer.accepts.filter(({ extra }) => !extra.bridge)),
    };

    async function openBridgedShop(options) {
      const facilitator = `${stack.url}/facilitator`;
      const listing = await startShop("express", {
        facilitator,
        plugins: [bridge({ gateway: stack.url })],
        ...options,
      });
      await eventually(async () => {
        const { accepts } = await readOffer(await fetch(listing.url));
        expect(accepts.map(({ network }) => network)).toEqual(
          expect.arrayContaining([solana.id, stack.base.network.id]),
        );
      });
      if (how === "a listed entry") return listing;
      const ignorePreference = (request, response, next) => (
        delete request.headers["x-preferred-token"],
        delete request.headers["x-preferred-network"],
        next()
      );
      const mount = async (all, serve) =>
        express().use(ignorePreference, await FRAMEWORKS.express(all, serve));
      return startShop(mount, {
        facilitator,
        plugins: [bridge({ gateway: stack.url }), unlisted],
        ...options,
      });
    }

    test("a Solana wallet pays an EVM seller, and the fee counts against its limits", async () => {
      const [shop, buyer] = await Promise.all([openBridgedShop({}), funded(solana)]);
      const client = clientOf(solana, buyer.secret);

      await expect(
        clientOf(solana, buyer.secret, { maxPerPaymentUsd: "0.01" }).fetch(shop.url),
      ).rejects.toMatchObject({ code: "PAYMENT_LIMIT_EXCEEDED" });
      expect(await (await client.fetch(shop.url)).text()).toBe(GOODS);

      expect(await stack.base.balanceOf(shop.payTo)).toBe(10_000n);
      expect(client.spending()).toMatchObject({ spentUsd: "0.0101", heldUsd: "0" });
      expect(await chains.solana.balanceOf(buyer.address)).toBe(989_900n);
    });

    test("an EVM wallet pays a Solana seller", async () => {
      const seller = await newSeller(solana);
      const shop = await openBridgedShop({ network: solana.name, payTo: seller.address });
      const client = createX402Client({ account: await stack.base.newPayer(), gateway: stack.url });

      expect(await (await client.fetch(shop.url)).text()).toBe(GOODS);

      expect([await seller.earned(), shop.visits.length]).toEqual([solana.cent, 1]);
    });
  });

  test("a route sells on its other networks while no facilitator pays Solana's fees", async () => {
    const relay = await startRelay(`${stack.url}/facilitator`);
    await relay.close();
    const options = { facilitator: relay.url };
    const both = await openShop(solana, "express", options);
    const alone = await startShop("express", {
      ...options,
      network: solana.name,
      payTo: both.seller.address,
    });

    expect((await readOffer(await fetch(both.url))).accepts).toMatchObject([
      { network: stack.base.network.id },
    ]);
    expect(both.errors).toHaveLength(1);
    expect(await send(alone.url)).toMatchObject({ status: 503, json: { error: "facilitator_unavailable" } });
  });

  test("neither the client nor the middleware bundles a chain's package, and each signer bundles only its own", async () => {
    const packagesIn = async (entry) => {
      const { metafile } = await bundleForBrowser(`export * from "@/lib/sdk/${entry}";`);
      return [
        ...new Set(Object.keys(metafile.inputs).flatMap((path) => /@solana|@stellar/.exec(path) ?? [])),
      ];
    };

    expect(await Promise.all(["client", "server", "solana", "stellar"].map(packagesIn))).toEqual([
      [],
      [],
      ["@solana"],
      ["@stellar"],
    ]);
  });

  test("the books balance", () => stack.expectAuditToPass());
});
