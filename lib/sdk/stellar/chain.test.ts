import { Asset, Keypair, SorobanDataBuilder, xdr } from "@stellar/stellar-sdk/minimal";
import { afterEach, expect, test, vi } from "vitest";
import { STELLAR_TESTNET } from "@/lib/protocol/stellar/networks";
import { createX402Client } from "../client";
import { stellarSigner } from ".";

const NODE = "http://localhost/node";
const accepted = {
  scheme: "exact",
  network: STELLAR_TESTNET.id,
  amount: "100000",
  asset: STELLAR_TESTNET.usdc.contract,
  payTo: Keypair.random().publicKey(),
  maxTimeoutSeconds: 60,
  extra: { areFeesSponsored: true },
};
const offer = { x402Version: 2, resource: { url: "http://localhost/paid" }, accepts: [accepted] };

const TRUSTLINE = xdr.LedgerEntryData.trustline(
  new xdr.TrustLineEntry({
    accountId: Keypair.random().xdrAccountId(),
    asset: new Asset("USDC", STELLAR_TESTNET.usdc.issuer).toTrustLineXDRObject(),
    balance: xdr.Int64.fromString("10000000"),
    limit: xdr.Int64.fromString("10000000"),
    flags: 1,
    ext: new xdr.TrustLineEntryExt(0),
  }),
).toXDR("base64");

/** A client of stand-ins for a seller, and for a node where every account has a dollar and no nonce is used. */
function setUp(simulate) {
  const chain = { latestLedger: 100, getEvents: () => ({ events: [], latestLedger: chain.latestLedger }) };
  vi.stubGlobal("fetch", async (url, { body }) => {
    if (url !== NODE) return Response.json(offer, { status: 402 });
    const { latestLedger } = chain;
    const methods = {
      getTransaction: () => ({ latestLedger }),
      getLedgerEntries: ({ keys }) => ({
        latestLedger,
        entries:
          xdr.LedgerKey.fromXDR(keys[0], "base64").switch().name === "trustline" ? [{ xdr: TRUSTLINE }] : [],
      }),
      getEvents: chain.getEvents,
      simulateTransaction: simulate,
    };
    const { method, params } = JSON.parse(body);
    return Response.json({ result: await methods[method](params) });
  });
  const stellar = stellarSigner(Keypair.random().secret());
  return { chain, client: createX402Client({ stellar, rpcUrls: { [STELLAR_TESTNET.id]: NODE } }) };
}

afterEach(() => void vi.unstubAllGlobals());

test.each([
  ["fails", "CHAIN_UNAVAILABLE", () => Promise.reject(new TypeError("fetch failed"))],
  ["refuses it", "PAYMENT_FAILED", () => ({ error: "HostError" })],
  ["outlasts the caller", "ABORTED", (caller) => (caller.abort({ code: "ABORTED" }), new Promise(() => {}))],
])("a signature stays held until it is dead, if the node that was shown it %s", async (_, code, simulate) => {
  const caller = new AbortController();
  const { chain, client } = setUp(() => simulate(caller));

  await expect(client.fetch(offer.resource.url, { signal: caller.signal })).rejects.toMatchObject({ code });

  expect(await client.refreshSpending()).toMatchObject({ spentUsd: "0", heldUsd: "0.01" });
  chain.latestLedger = 200;
  expect(await client.refreshSpending()).toMatchObject({ spentUsd: "0", heldUsd: "0" });
});

test("a payment stays held when the node has dropped the ledgers that could show it", async () => {
  const { chain, client } = setUp(() => ({ error: "HostError" }));
  await expect(client.fetch(offer.resource.url)).rejects.toMatchObject({ code: "PAYMENT_FAILED" });

  chain.latestLedger = 200;
  chain.getEvents = () => {
    throw new Error("startLedger must be within the ledger range: 150 - 200");
  };

  expect(await client.refreshSpending()).toMatchObject({ heldUsd: "0.01" });
});

test("a payment is sent with the resources that the node worked out, and is held once", async () => {
  const transactionData = new SorobanDataBuilder().setResourceFee(777).build().toXDR("base64");
  const { client } = setUp(() => ({ transactionData }));

  const { headers } = await client.signPayment(offer as never);

  const { transaction } = JSON.parse(atob(headers["payment-signature"])).payload;
  const sent = xdr.TransactionEnvelope.fromXDR(transaction, "base64").v1().tx();
  expect(sent.ext().sorobanData().toXDR("base64")).toBe(transactionData);
  expect(client.spending().heldUsd).toBe("0.01");
});
