import { keccak256 } from "viem";
import { expect, test } from "vitest";
import { g1ToHex } from "./bls/evm";
import { publicKeyOf, randomSecretKey, sign } from "./bls/signature";
import { randomnessFrom, randomnessPoint, verifyRandomness } from "./randomness";

const secret = randomSecretKey();
const publicKey = publicKeyOf(secret);
const signature = g1ToHex(sign(secret, randomnessPoint(84532, 7n)));
const proof = { chainId: 84532, requestId: 7n, signature, randomness: keccak256(signature) };

test("the value is the hash of the committee's signature", () => {
  expect(randomnessFrom(signature)).toBe(proof.randomness);
  expect(verifyRandomness(publicKey, proof)).toBe(true);
  expect(verifyRandomness(publicKeyOf(randomSecretKey()), proof)).toBe(false);
});

test.each([
  ["another request", { requestId: 8n }],
  ["a request id below 0", { requestId: -7n }],
  ["a request id beyond a uint256", { requestId: 2n ** 256n + 7n }],
  ["another chain", { chainId: 43113 }],
  ["another value", { randomness: keccak256("0x01") }],
  ["a signature at infinity", { signature: `0x${"00".repeat(64)}` }],
  ["a signature that is not hex", { signature: "0xzz" }],
])("a proof fails with %s", (_, change) => {
  expect(verifyRandomness(publicKey, { ...proof, ...change })).toBe(false);
});

test("no other spelling of the signature gives a second value", () => {
  for (const spelling of [signature.slice(2), `0x${signature.slice(2).toUpperCase()}`]) {
    expect(randomnessFrom(spelling)).toBe(proof.randomness);
    expect(verifyRandomness(publicKey, { ...proof, signature: spelling })).toBe(true);
  }
});
