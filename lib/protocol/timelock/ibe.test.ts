import { randomBytes } from "@noble/curves/utils.js";
import { expect, test } from "vitest";
import { G2, InvalidPointError } from "../bls/points";
import { publicKeyOf, randomSecretKey, sign } from "../bls/signature";
import { ciphertextFromStruct, ciphertextToStruct } from "./abi";
import { conditionPoint } from "./condition";
import { CiphertextError, decrypt, decryptionKeyFor, decryptWithKey, encrypt } from "./ibe";

const secret = randomSecretKey();
const condition = { kind: "height", value: 100n };
const lock = { chainId: 84532, publicKey: publicKeyOf(secret), condition };
const key = sign(secret, conditionPoint(84532, condition));
const message = randomBytes(20);
const ciphertext = encrypt(lock, message);

test.each([0, 1, 32, 33, 255, 256])("%i bytes come back, through the Solidity struct too", (length) => {
  const plaintext = randomBytes(length);
  const stored = ciphertextToStruct(encrypt(lock, plaintext));
  expect(decrypt(84532, ciphertextFromStruct(stored), key)).toEqual(plaintext);
});

test("257 bytes are refused", () => {
  expect(() => encrypt(lock, new Uint8Array(257))).toThrow("257 bytes; at most 256");
});

test("nothing is sealed to a key at infinity, which anyone could open", () => {
  expect(() => encrypt({ ...lock, publicKey: G2.ZERO }, message)).toThrow(InvalidPointError);
});

test("two committees' locks, used in turn, each keep their own key", () => {
  const second = randomSecretKey();
  const theirs = encrypt({ ...lock, publicKey: publicKeyOf(second) }, message);
  expect(decrypt(84532, theirs, sign(second, conditionPoint(84532, condition)))).toEqual(message);
  expect(decrypt(84532, encrypt(lock, message), key)).toEqual(message);
});

test.each([
  ["the block before", sign(secret, conditionPoint(84532, { kind: "height", value: 99n }))],
  ["a time of the same number", sign(secret, conditionPoint(84532, { kind: "time", value: 100n }))],
  ["another chain", sign(secret, conditionPoint(43113, condition))],
  ["another committee", sign(randomSecretKey(), conditionPoint(84532, condition))],
])("the key of %s is refused", (_, wrong) => {
  expect(() => decrypt(84532, ciphertext, wrong)).toThrow("the key is wrong");
});

test("a callback's key opens its own ciphertext, and not another of the same message", () => {
  const own = decryptionKeyFor(84532, ciphertext, key);
  expect(decryptWithKey(84532, ciphertext, own)).toEqual(message);
  expect(() => decryptWithKey(84532, encrypt(lock, message), own)).toThrow(CiphertextError);
  expect(() => decryptWithKey(84532, ciphertext, own.slice(1))).toThrow("32 bytes");
});

test("any changed byte, a changed length or another U is refused", () => {
  const own = decryptionKeyFor(84532, ciphertext, key);
  const flips = (bytes) => Array.from(bytes, (byte, i) => bytes.with(i, byte ^ (1 << (i % 8))));
  const changes = [
    ...flips(ciphertext.v).map((v) => ({ v })),
    ...flips(ciphertext.w).map((w) => ({ w })),
    { v: ciphertext.v.slice(1) },
    { w: ciphertext.w.slice(0, -1) },
    { w: Uint8Array.of(...ciphertext.w, 0) },
    { u: ciphertext.u.negate() },
  ];
  for (const change of changes)
    expect(() => decryptWithKey(84532, { ...ciphertext, ...change }, own)).toThrow(CiphertextError);
});
