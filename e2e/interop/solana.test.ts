import { createServer } from "node:http";
import { base58 } from "@scure/base";
import { createKeyPairSignerFromBytes, createSolanaRpc } from "@solana/kit";
import { x402Facilitator } from "@x402/core/facilitator";
import { HTTPFacilitatorClient } from "@x402/core/server";
import { paymentMiddleware, x402ResourceServer } from "@x402/express";
import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
import { toFacilitatorSvmSigner } from "@x402/svm";
import { ExactSvmScheme as SvmClient } from "@x402/svm/exact/client";
import { ExactSvmScheme as SvmFacilitator } from "@x402/svm/exact/facilitator";
import { ExactSvmScheme as SvmServer } from "@x402/svm/exact/server";
import { ExactSvmSchemeV1 as SvmClientV1 } from "@x402/svm/exact/v1/client";
import express from "express";
import { beforeAll, describe, expect, test } from "vitest";
import { paymentMiddleware as paymentMiddlewareV1 } from "x402-express";
import { wrapFetchWithPayment as wrapFetchV1 } from "x402-fetch";
import { signerFromSeed } from "@/lib/core/rails/solana/keys";
import { toPayload, toWire } from "@/lib/protocol/solana/build-payment";
import {
  compile,
  memo,
  setComputeLimit,
  setComputePrice,
  transferChecked,
} from "@/lib/protocol/solana/instructions";
import { DEVNET_PYUSD, SOLANA_DEVNET, TOKEN_PROGRAM } from "@/lib/protocol/solana/networks";
import { tokenAccountOf } from "@/lib/protocol/solana/token-account";
import { listApi } from "../harness/listing";
import { createKey } from "../harness/metered-key";
import { GOODS, listen, startOrigin } from "../harness/origin";
import { decodeHeader, encodeHeader, RESOURCE } from "../harness/payer";
import { send, succeeded } from "../harness/send";
import { solanaRail } from "../harness/solana";
import { eventually, useStack } from "../harness/stack";

const stack = useStack({ env: { METERLOCK_SOLANA: "on" } });
const { id: network, name, usdc } = SOLANA_DEVNET;
let solana, feePayer;

beforeAll(async () => {
  solana = await solanaRail(stack);
  ({ feePayer } = solana.network.extra);
});

const kitSigner = ({ secret }) => createKeyPairSignerFromBytes(base58.decode(secret));
const unopened = () => signerFromSeed().address;

function requirementsOf(payTo, changes = {}) {
  return {
    scheme: "exact",
    network,
    amount: "10000",
    asset: usdc,
    payTo,
    maxTimeoutSeconds: 60,
    extra: { feePayer },
    ...changes,
  };
}

async function ask(action, requirements, payload) {
  const paymentPayload = { x402Version: 2, resource: { url: RESOURCE }, accepted: requirements, payload };
  const json = { x402Version: 2, paymentPayload, paymentRequirements: requirements };
  return (await send(`${stack.url}/facilitator/${action}`, { json, headers: stack.sellerHeaders })).json;
}

async function newSale(changes) {
  const [payer, payTo] = await Promise.all([solana.newPayer("1"), solana.newAddress()]);
  const requirements = requirementsOf(payTo, changes);
  return { payer, payTo, requirements, payload: await payer.sign(requirements) };
}

async function listOnSolana(script) {
  const payTo = unopened();
  const listing = await listApi(stack.url, stack.base, script, { network, merchantWallet: payTo });
  return { ...listing, payTo, paid: `${listing.url}/paid` };
}

async function newKey(usd = "1") {
  const key = await createKey(stack.url);
  const { keys } = succeeded(await key.owner.call("GET", "/metered/keys"));
  const { address } = keys[0].wallets.solana;
  await solana.fund(address, usd);
  return { ...key, address };
}

async function startShop(middleware) {
  const app = express()
    .use(middleware)
    .get("/paid", (_request, response) => response.send(GOODS));
  return `${(await listen(createServer(app))).url}/paid`;
}

function sellV2(facilitator, payTo, more = {}) {
  const server = new x402ResourceServer(facilitator).register(network, new SvmServer());
  return paymentMiddleware(
    { "GET /paid": { accepts: { scheme: "exact", network, price: "$0.01", payTo, ...more } } },
    server,
  );
}

/** A seller that keeps the payments it is given, and settles none. */
async function startHoarder(requirements) {
  const payloads = [];
  const origin = await startOrigin((response, { headers }) => {
    if (headers["payment-signature"]) {
      payloads.push(decodeHeader(headers["payment-signature"]).payload);
      return response.end(GOODS);
    }
    const offer = { x402Version: 2, resource: { url: RESOURCE }, accepts: [requirements] };
    response.writeHead(402, { "payment-required": encodeHeader(offer) }).end("{}");
  });
  return { url: origin.url, payloads };
}

async function newFeePayer() {
  const signer = signerFromSeed();
  await solana.rpc("requestAirdrop", signer.address, 1e9);
  return signer;
}

function broadcast(signer, { transaction }) {
  const wire = Buffer.from(transaction, "base64");
  wire.set(signer.sign(wire.subarray(129)), 1);
  return solana.rpc("sendTransaction", wire.toString("base64"), { encoding: "base64", skipPreflight: true });
}

const statusOf = async (signature) => (await solana.rpc("getSignatureStatuses", [signature])).value[0];

async function changeAccount(owner, change) {
  const address = tokenAccountOf(owner, usdc, TOKEN_PROGRAM);
  const { value } = await solana.rpc("getAccountInfo", address, { encoding: "base64" });
  const data = Buffer.from(value.data[0], "base64");
  change(data);
  await solana.rpc("local_setAccount", address, { ...value, data: data.toString("base64") });
}

describe.concurrent("unmodified clients", () => {
  const v2 = (signer) => new x402Client().register(network, new SvmClient(signer, { rpcUrl: solana.rpcUrl }));
  const v1 = (signer) =>
    new x402Client().registerV1(name, new SvmClientV1(signer, { rpcUrl: solana.rpcUrl }));
  // A client that speaks both takes the header's v2 offer.
  const withoutV2 = async (...args) => {
    const response = await fetch(...args);
    const headers = new Headers(response.headers);
    headers.delete("payment-required");
    return new Response(response.body, { status: response.status, headers });
  };

  test.each([
    ["@x402/svm v2", "payment-response", (signer) => wrapFetchWithPayment(fetch, v2(signer))],
    ["@x402/svm v1", "x-payment-response", (signer) => wrapFetchWithPayment(withoutV2, v1(signer))],
    [
      "x402-fetch",
      "x-payment-response",
      (signer) => wrapFetchV1(fetch, signer, undefined, undefined, { svmConfig: { rpcUrl: solana.rpcUrl } }),
    ],
  ])("%s pays the paywall, whose listing opened the seller's account", async (_name, receiptHeader, wrap) => {
    const [listing, payer] = await Promise.all([listOnSolana(), solana.newPayer("1")]);

    const response = await wrap(await kitSigner(payer.signer))(listing.paid, { method: "GET" });

    expect([response.status, await response.text()]).toEqual([200, GOODS]);
    const receipt = decodeHeader(response.headers.get(receiptHeader));
    expect(receipt).toMatchObject({ success: true, payer: payer.address });
    expect(await statusOf(receipt.transaction)).toMatchObject({ err: null, confirmationStatus: "finalized" });
    expect([await solana.balanceOf(listing.payTo), await solana.balanceOf(payer.address)]).toEqual([
      10_000n,
      990_000n,
    ]);
  });

  test("one pays a seller in a Token-2022 token", async () => {
    const [payer, payTo] = await Promise.all([
      solana.newPayer("1", "PYUSD"),
      solana.newAddress(DEVNET_PYUSD),
    ]);
    const price = { asset: DEVNET_PYUSD, amount: "10000" };
    const url = await startShop(sellV2(new HTTPFacilitatorClient(stack.facilitator), payTo, { price }));

    const response = await wrapFetchWithPayment(fetch, v2(await kitSigner(payer.signer)))(url);

    expect(response.status).toBe(200);
    expect(await solana.balanceOf(payTo, DEVNET_PYUSD)).toBe(10_000n);
  });
});

describe.concurrent("the proxy", () => {
  async function upstreamFacilitator() {
    const signer = toFacilitatorSvmSigner(await kitSigner(await newFeePayer()), {
      [network]: createSolanaRpc(solana.rpcUrl),
    });
    const facilitator = new x402Facilitator().register(network, new SvmFacilitator(signer));
    return {
      verify: (...args) => facilitator.verify(...args),
      settle: (...args) => facilitator.settle(...args),
      getSupported: async () => facilitator.getSupported(),
    };
  }

  test.each([
    [
      "@x402/express and our facilitator",
      async (payTo) => sellV2(new HTTPFacilitatorClient(stack.facilitator), payTo),
    ],
    [
      "x402-express and our facilitator",
      async (payTo) =>
        paymentMiddlewareV1(payTo, { "GET /paid": { price: "$0.01", network: name } }, stack.facilitator),
    ],
    ["@x402/svm's facilitator", async (payTo) => sellV2(await upstreamFacilitator(), payTo)],
    [
      "@x402/svm's facilitator, with a memo",
      async (payTo) => sellV2(await upstreamFacilitator(), payTo, { extra: { memo: "invoice 7" } }),
    ],
  ])("pays a seller on %s, three times at once", async (_name, sell) => {
    const [key, payTo] = await Promise.all([newKey(), solana.newAddress()]);
    const url = await startShop(await sell(payTo));

    const answers = await Promise.all([1, 2, 3].map(() => key.call(url)));

    expect(answers.map(({ status, text }) => [status, text])).toEqual(Array(3).fill([200, GOODS]));
    const sent = answers.map(
      ({ headers }) => decodeHeader(headers["payment-response"] ?? headers["x-payment-response"]).transaction,
    );
    await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.03, heldUsd: 0 }));
    expect((await key.usage()).logs.map(({ transaction }) => transaction).sort()).toEqual(sent.sort());
    expect(await solana.balanceOf(payTo)).toBe(30_000n);
  });

  test("signs nothing for an offer that names its own wallet as the fee payer", async () => {
    const key = await newKey();
    const seller = await startHoarder(requirementsOf(unopened(), { extra: { feePayer: key.address } }));

    const answer = await key.call(seller.url);

    expect(answer.text).toMatch(/own wallet as its fee payer/);
    expect(answer.status).toBe(502);
    expect(seller.payloads).toEqual([]);
    expect(await key.usage()).toMatchObject({ spentUsd: 0, heldUsd: 0 });
  });

  test("withdraws to a new address, and charges the rent and both fees to the owner", async () => {
    const [key, to] = [await newKey("0.5"), unopened()];

    const answer = await key.owner.call("POST", `${key.path}/withdraw`, { network: name, to });

    expect(succeeded(answer)).toMatchObject({ amountUsd: 0.5, network });
    expect([await solana.balanceOf(to), await solana.balanceOf(key.address)]).toEqual([500_000n, 0n]);
    const rent = await solana.rpc("getMinimumBalanceForRentExemption", 165);
    await eventually(async () => {
      const rows = await stack.sql(
        "select gas::int from gas_use where network = $1 and lower(sponsor) = lower($2)",
        network,
        key.owner.address,
      );
      expect(rows).toEqual([{ gas: rent + 6000 + 10_001 }]);
    });
  });

  test("does not withdraw to a token account or an EVM address", async () => {
    const key = await newKey();
    const withdraw = async (to) =>
      (await key.owner.call("POST", `${key.path}/withdraw`, { network: name, to })).text;
    expect(await withdraw(tokenAccountOf(key.address, usdc, TOKEN_PROGRAM))).toMatch(/is a token account/);
    expect(await withdraw(key.owner.address)).toMatch(/is an EVM address/);
    expect(await solana.balanceOf(key.address)).toBe(1_000_000n);
  });
});

describe.concurrent("the facilitator", () => {
  test("names its fee payer in both versions", async () => {
    const { kinds, signers } = succeeded(await send(`${stack.url}/facilitator/supported`));
    expect(kinds).toContainEqual({ x402Version: 2, scheme: "exact", network, extra: { feePayer } });
    expect(kinds).toContainEqual({ x402Version: 1, scheme: "exact", network: name, extra: { feePayer } });
    expect(signers["solana:*"]).toEqual([feePayer]);
  });

  test("settles once, whatever is in the fee payer's signature slot", async () => {
    const { requirements, payload, payTo } = await newSale();
    const filled = (i) => toPayload(Buffer.from(payload.transaction, "base64").fill(i, 1, 65));

    const results = await Promise.all([0, 1, 2, 3, 4, 5].map((i) => ask("settle", requirements, filled(i))));

    expect(results.filter(({ success }) => success)).toHaveLength(1);
    expect(await ask("settle", requirements, filled(9))).toMatchObject({
      success: false,
      errorReason: "duplicate_settlement",
    });
    expect(await ask("verify", requirements, payload)).toMatchObject({
      isValid: false,
      invalidReason: "duplicate_settlement",
    });
    expect(await solana.balanceOf(payTo)).toBe(10_000n);
  });

  const refusals = {
    payload_transaction_receiver_ata_not_found: ({ requirements }) => void (requirements.payTo = unopened()),
    payload_transaction_sender_ata_not_found: ({ payer }) =>
      changeAccount(payer.address, (data) => data.fill(1, 32, 64)),
    transaction_simulation_failed: ({ payTo }) => changeAccount(payTo, (data) => (data[108] = 2)),
    fee_payer_not_managed_by_facilitator: ({ requirements }) =>
      void (requirements.extra = { feePayer: unopened() }),
    insufficient_funds: ({ requirements }) => void (requirements.amount = "1000001"),
  };
  test.each(Object.keys(refusals))("refuses with %s", async (reason) => {
    const sale = await newSale();
    await refusals[reason](sale);
    const payload = await sale.payer.sign(sale.requirements);
    expect((await ask("verify", sale.requirements, payload)).invalidReason).toMatch(reason);
    expect((await ask("settle", sale.requirements, payload)).errorReason).toMatch(reason);
  });

  test("refuses a wrong signature, wrong decimals, and too few compute units after a payment that had enough", async () => {
    const { payer, payTo, requirements } = await newSale();
    const { blockhash } = (await solana.rpc("getLatestBlockhash")).value;
    const verify = async ({ units = 20_000, decimals = 6, signer = payer.signer }) => {
      const transfer = transferChecked(
        { mint: usdc, tokenProgram: TOKEN_PROGRAM, decimals },
        payer.address,
        payTo,
        10_000n,
      );
      const wire = toWire(
        compile(feePayer, blockhash, [setComputeLimit(units), setComputePrice(1n), transfer, memo()]),
      );
      wire.set(signer.sign(wire.subarray(129)), 65);
      return (await ask("verify", requirements, toPayload(wire))).invalidReason;
    };
    expect(await verify({})).toBeUndefined();
    expect(await verify({ units: 400 })).toBe("invalid_exact_svm_transaction_simulation_failed");
    expect(await verify({ decimals: 5 })).toBe("invalid_exact_svm_payload_mint_mismatch");
    expect(await verify({ signer: signerFromSeed() })).toBe("invalid_exact_svm_payload_signature_invalid");
  });
});

test("a payer who empties its account while the origin works is not served, and costs no fee", async () => {
  const payer = await solana.newPayer("1");
  const listing = await listOnSolana(async (response) => {
    await changeAccount(payer.address, (data) => data.fill(0, 64, 72));
    response.end(GOODS);
  });
  const [accepted] = decodeHeader((await send(listing.paid)).headers["payment-required"]).accepts;
  const lamports = async () => (await solana.rpc("getBalance", feePayer)).value;
  const before = await lamports();

  const payment = { x402Version: 2, accepted, payload: await payer.sign(accepted) };
  const answer = await send(listing.paid, { headers: { "payment-signature": encodeHeader(payment) } });

  expect(answer.status).toBe(402);
  expect(answer.text).toMatch("insufficient_funds");
  expect(await lamports()).toBe(before);
});

test("a payment that expires, unsettled or while the origin works, is refused as expired", async () => {
  const { payer, requirements, payload } = await newSale();
  expect(await ask("verify", requirements, payload)).toMatchObject({ isValid: true });
  const listing = await listOnSolana((response) => solana.passTime(65).then(() => response.end(GOODS)));
  const [accepted] = decodeHeader((await send(listing.paid)).headers["payment-required"]).accepts;

  const payment = { x402Version: 2, accepted, payload: await payer.sign(accepted) };
  const answer = await send(listing.paid, { headers: { "payment-signature": encodeHeader(payment) } });

  expect(answer.status).toBe(402);
  expect(decodeHeader(answer.headers["payment-required"]).error).toBe(
    "invalid_exact_svm_transaction_expired",
  );
  await eventually(async () =>
    expect((await ask("verify", requirements, payload)).invalidReason).toBe(
      "invalid_exact_svm_transaction_expired",
    ),
  );
  expect(await solana.balanceOf(payer.address)).toBe(1_000_000n);
});

test("a key's payments stay held until they land or expire, and one that fails on chain is not spent", async () => {
  const [key, theirs, payTo] = await Promise.all([newKey(), newFeePayer(), solana.newAddress()]);
  const seller = await startHoarder(requirementsOf(payTo, { extra: { feePayer: theirs.address } }));
  for (let i = 0; i < 3; i++) expect((await key.call(seller.url)).status).toBe(200);
  const [failing, late, never] = seller.payloads;

  await changeAccount(payTo, (data) => (data[108] = 2));
  expect((await statusOf(await broadcast(theirs, failing))).err).toEqual({
    InstructionError: [2, { Custom: 17 }],
  });
  await changeAccount(payTo, (data) => (data[108] = 1));
  await solana.passTime(20);
  await broadcast(theirs, late);

  await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.01, heldUsd: 0.02 }));
  await solana.passTime(120);
  await eventually(async () => expect(await key.usage()).toMatchObject({ spentUsd: 0.01, heldUsd: 0 }));
  expect(await statusOf(await broadcast(theirs, never))).toBeNull();
  expect(await solana.balanceOf(payTo)).toBe(10_000n);
});

test("the chain keeps its balances, history and blockhashes across kill -9", async () => {
  const { payer, payTo, requirements, payload } = await newSale();
  const signedBefore = await payer.sign(requirements);
  const { transaction } = await ask("settle", requirements, payload);
  const landed = await solana.rpc("getTransaction", transaction, { encoding: "base64" });

  await stack.instance.killChild("chain-solana");

  await eventually(async () => expect(await solana.balanceOf(payTo)).toBe(10_000n));
  expect(await solana.rpc("getTransaction", transaction, { encoding: "base64" })).toEqual(landed);
  await expect(solana.rpc("sendTransaction", landed.transaction[0], { encoding: "base64" })).rejects.toThrow(
    "AlreadyProcessed",
  );
  expect(await ask("settle", requirements, signedBefore)).toMatchObject({ success: true });
  expect(await solana.balanceOf(payTo)).toBe(20_000n);
});

test("the audit passes", () => stack.expectAuditToPass());
