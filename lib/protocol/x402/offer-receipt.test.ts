import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { expect, test } from "vitest";
import { recoverSigner, statementTypedData } from "./offer-receipt";

const seller = privateKeyToAccount(generatePrivateKey());
const common = { version: 1, resourceUrl: "https://api.example.com/a", network: "eip155:8453" };
const offer = { ...common, scheme: "exact", asset: "0xa", payTo: "0xb", amount: "10" };
const receipt = { ...common, payer: "0xc", issuedAt: 1_800_000_000 };

test.each([
  ["an offer with no end", offer, { validUntil: 0 }],
  ["a receipt that names no transaction", receipt, { transaction: "" }],
])("%s is signed with the empty value, whether or not it is written out", async (_, payload, empty) => {
  const signature = await seller.signTypedData(statementTypedData({ ...payload, ...empty }));
  expect(await recoverSigner({ payload: { ...payload, ...empty }, signature })).toBe(seller.address);
  expect(await recoverSigner({ payload, signature })).toBe(seller.address);
  expect(await recoverSigner({ payload: { ...payload, network: "eip155:1" }, signature })).not.toBe(
    seller.address,
  );
});
