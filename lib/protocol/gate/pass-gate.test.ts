import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { expect, test, vi } from "vitest";
import { decodeHeader, encodeHeader } from "../x402/headers";
import { recoverSigner } from "../x402/offer-receipt";
import { PaymentRefusedError } from "../x402/refusal";
import { PaymentHeaderTooLargeError, passGate } from "./pass-gate";
import { signedOffersPlugin } from "./signed-offers";
import { subscriptionPlugin } from "./subscription";

const RESOURCE = "https://api.example.com/a";
const network = "eip155:84532";
const entry = {
  scheme: "exact",
  network,
  asset: "0xa",
  payTo: "0xb",
  amount: "10",
  maxTimeoutSeconds: 60,
  extra: {},
};
const receipt = { success: true, transaction: "0x01", network, payer: "0xc", amount: "10" };
const paying = { "x-payment": encodeHeader({ x402Version: 2, accepted: entry, payload: {} }) };
const fail = () => {
  throw new Error("broken");
};

async function pass(plugins, headers = {}, changes = {}) {
  const failed = [];
  const answer = await passGate(
    { method: "GET", url: RESOURCE, path: "/a", header: (name) => headers[name], clientIp: "1.2.3.4" },
    {
      terms: { price: "0.01", network, payTo: "0xb" },
      plugins,
      signIn: { secret: new Uint8Array(32) },
      offer: () => ({ resource: { url: RESOURCE }, accepts: [entry], extensions: {} }),
      askForPayment: (offer) => ({ offer: decodeHeader(encodeHeader(offer)) }),
      serve: async (grant) => ({ answer: { grant }, status: 200 }),
      sell: async ({ serveUncharged, issueReceipt }) =>
        (await serveUncharged("0xc")) ?? { receipt: decodeHeader(await issueReceipt(receipt)) },
      onPluginError: (_, name) => failed.push(name),
      ...changes,
    },
  );
  return { ...answer, failed };
}

test("the first plugin to skip decides, and one that throws is passed over", async () => {
  const skipping = (name) => ({ name, beforePaymentCheck: () => ({ skip: true, meta: { name } }) });
  const plugins = [{ name: "bad", beforePaymentCheck: fail }, skipping("first"), skipping("second")];
  expect(await pass(plugins)).toMatchObject({ grant: { meta: { name: "first" } }, failed: ["bad"] });
  expect(await pass(plugins.slice(0, 1))).toMatchObject({ offer: { error: "payment_required" } });
  expect(await pass(plugins, paying)).toEqual({ receipt, failed: [] });
});

test("a granted call is given back only if it fails", async () => {
  const giveBack = vi.fn();
  const plugins = [{ name: "free", beforePaymentCheck: () => ({ skip: true, giveBack }) }];
  await pass(plugins);
  expect(giveBack).toHaveBeenCalledTimes(0);
  await pass(plugins, {}, { serve: async () => ({ answer: {}, status: 404 }) });
  await expect(pass(plugins, {}, { serve: fail })).rejects.toThrow("broken");
  expect(giveBack).toHaveBeenCalledTimes(2);
});

test.each([
  ["throws half-way", (offer) => fail((offer.accepts.length = 0))],
  ["adds a bigint", (offer) => void (offer.extensions.bad = 1n)],
  ["returns what is no offer", (offer) => offer.accepts.push(entry)],
])("a plugin that %s leaves the offer as it was", async (_, enrich402Response) => {
  const good = { name: "good", enrich402Response: (offer) => ({ ...offer, extensions: { good: true } }) };
  const { offer, failed } = await pass([{ name: "bad", enrich402Response }, good]);
  expect(offer).toMatchObject({ accepts: [entry], extensions: { good: true } });
  expect(failed).toEqual(["bad"]);
});

test("no plugin can cost a buyer their receipt", async () => {
  const plugins = [
    { name: "throws", afterSettled: fail },
    { name: "bigint", afterSettled: () => ({ extensions: { bad: 1n } }) },
    { name: "good", afterSettled: (_, copy) => ((copy.amount = "0"), { extensions: { good: true } }) },
  ];
  expect(await pass(plugins, paying)).toEqual({
    receipt: { ...receipt, extensions: { good: true } },
    failed: ["throws", "bigint"],
  });
});

test("a refused payment gets a new offer, and one that cannot be read is thrown", async () => {
  const sell = () => Promise.reject(new PaymentRefusedError("insufficient_funds", ""));
  expect(await pass([], paying, { sell })).toMatchObject({ offer: { error: "insufficient_funds" } });
  await expect(pass([], paying, { sell: fail })).rejects.toThrow("broken");
  await expect(pass([], { "payment-signature": "%" })).rejects.toMatchObject({ reason: "invalid_payload" });
  await expect(pass([], { "x-payment": "A".repeat(20_000) })).rejects.toThrow(PaymentHeaderTooLargeError);
});

test("a subscription asks for a sign-in, grants a pass, and does not charge its holder again", async () => {
  const holders = new Set();
  const plan = { seconds: null, calls: 3, plan: "pro" };
  const plugin = subscriptionPlugin(plan, {
    use: async (wallet) => (holders.has(wallet) ? { callsLeft: 1, expiresAt: null } : undefined),
    grant: async ({ payer }) => void holders.add(payer),
  });
  expect((await pass([plugin])).offer.extensions).toMatchObject({
    subscription: { info: plan },
    "sign-in-with-x": { info: { uri: RESOURCE } },
  });
  expect(await pass([plugin], paying)).toMatchObject({ receipt });
  expect((await pass([plugin], paying)).grant).toMatchObject({
    free: false,
    payer: "0xc",
    headers: { "x-subscription-calls-remaining": "1" },
  });
});

test("signed offers and receipts recover to the seller, unless they are changed", async () => {
  const seller = privateKeyToAccount(generatePrivateKey());
  const plugins = [signedOffersPlugin((data) => seller.signTypedData(data))];
  const [offer] = (await pass(plugins)).offer.extensions["offer-receipt"].info.offers;
  const signed = (await pass(plugins, paying)).receipt.extensions["offer-receipt"].info.receipt;
  expect(offer.payload).toMatchObject({ resourceUrl: RESOURCE, amount: "10" });
  expect([await recoverSigner(offer), await recoverSigner(signed)]).toEqual([seller.address, seller.address]);
  expect(await recoverSigner({ ...offer, payload: { ...offer.payload, amount: "1" } })).not.toBe(
    seller.address,
  );
});
