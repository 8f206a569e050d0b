import { secp256k1 } from "@noble/curves/secp256k1.js";
import fc from "fast-check";
import { hashTypedData, toHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { expect, test } from "vitest";
import { transferAuthorizationTypes } from "@/lib/protocol/eip3009";
import { createDigester } from "./digest";
import { isSignedBy, parseEcdsa, signDigest } from "./ecdsa";

const key = generatePrivateKey();
const account = privateKeyToAccount(key);
const token = {
  symbol: "USDC",
  address: `0x${"ab".repeat(20)}`,
  decimals: 6,
  domain: { name: "USD Coin", version: "2" },
};
const uint = fc.bigInt(0n, 2n ** 256n - 1n);

test("the native path hashes, signs and recovers as viem does", async () => {
  const fields = fc.record({
    value: uint,
    validAfter: uint,
    validBefore: uint,
    nonce: uint.map((n) => toHex(n, { size: 32 })),
  });
  await fc.assert(
    fc.asyncProperty(fields, async (rest) => {
      const message = { from: account.address, to: token.address, ...rest };
      const domain = { ...token.domain, chainId: 43113, verifyingContract: token.address };
      const typed = {
        domain,
        types: transferAuthorizationTypes,
        primaryType: "TransferWithAuthorization",
        message,
      };
      const digest = createDigester(43113, token)(message);
      const signature = await account.signTypedData(typed);
      expect(toHex(digest)).toBe(hashTypedData(typed));
      expect(signDigest(key, digest)).toBe(signature);
      expect(isSignedBy(account.address, digest, parseEcdsa(signature))).toBe(true);
      expect(isSignedBy(account.address, createDigester(84532, token)(message), parseEcdsa(signature))).toBe(
        false,
      );
    }),
    { numRuns: 25 },
  );
});

test("signatures that the token would refuse are refused", () => {
  const digest = new Uint8Array(32).fill(7);
  const { r, s, v } = parseEcdsa(signDigest(key, digest));
  const highS = toHex(secp256k1.Point.Fn.ORDER - BigInt(s), { size: 32 }).slice(2);
  expect(parseEcdsa(`${r}${highS}${v === 27 ? "1c" : "1b"}`)).toBeNull();
  expect(parseEcdsa(`${r}${s.slice(2)}1d`)).toBeNull();
  expect(isSignedBy(account.address, digest, parseEcdsa(`0x${"00".repeat(64)}1b`))).toBe(false);
});
