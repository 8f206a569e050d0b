import { bn254 } from "@noble/curves/bn254.js";
import { bytesToHex, concatBytes, hexToBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { expect, test } from "vitest";
import { g1ToHex } from "../bls/evm";
import { Fp, G2 } from "../bls/points";
import { publicKeyOf, randomSecretKey } from "../bls/signature";
import { shareKey, splitSecret } from "../bls/threshold";
import { g2ToBiteHex } from "./points";
import {
  ciphertextOverhead,
  combineShares,
  decrypt,
  decryptionShare,
  encrypt,
  isValidShare,
  isWellFormed,
  open,
  parseCiphertext,
} from "./threshold-cipher";

const [U_AT, V_AT, W_AT, BODY_AT] = [1, 129, 161, 225];

const [secret, nextSecret] = [randomSecretKey(), randomSecretKey()];
const [publicKey, nextKey] = [publicKeyOf(secret), publicKeyOf(nextSecret)];
const message = utf8ToBytes("what we buy");
const bytes = encrypt(message, [publicKey]);
const ciphertext = parseCiphertext(bytes);
const [key] = ciphertext.keys;

const words = (...values) => values.map((value) => value.toString(16).padStart(64, "0")).join("");
const refusal = (cause) =>
  expect.objectContaining({ name: "InvalidCiphertextError", message: expect.stringMatching(cause) });

function changed(at, hex) {
  const copy = bytes.slice();
  copy.set(hexToBytes(hex), at);
  return copy;
}

const flipped = (at) => changed(at, bytesToHex(Uint8Array.of(bytes[at] ^ 1)));

/** The twist has far more points than G2, so the first one found is outside it. */
function outsideSubgroup() {
  const { Fp2 } = bn254.fields;
  for (let c0 = 1n; ; c0++) {
    const x = { c0, c1: 0n };
    const square = Fp2.add(Fp2.pow(x, 3n), G2.CURVE().b);
    if (Fp2.eql(Fp2.pow(square, (Fp.ORDER ** 2n - 1n) / 2n), Fp2.ONE))
      return G2.fromAffine({ x, y: Fp2.sqrt(square) });
  }
}

test("a threshold of checked shares opens a message, and one fewer does not", () => {
  const { shares, commitments } = splitSecret(secret, 3, 5);
  const given = [4, 0, 2].map((i) => ({ index: i + 1, value: decryptionShare(key, shares[i].value) }));
  for (const { index, value } of given)
    expect(isValidShare(key, value, shareKey(commitments, index))).toBe(true);
  expect(isValidShare(key, combineShares(given), publicKey)).toBe(true);
  expect(open(ciphertext, combineShares(given))).toEqual(message);
  expect(() => open(ciphertext, combineShares(given.slice(1)))).toThrow(refusal(/does not open/));
});

test("a share is refused if it is another key's, another message's, at infinity or outside the subgroup", () => {
  const [other] = parseCiphertext(encrypt(message, [publicKey])).keys;
  for (const share of [key.u.multiply(nextSecret), other.u.multiply(secret), G2.ZERO, outsideSubgroup()])
    expect(isValidShare(key, share, publicKey)).toBe(false);
  expect(() => combineShares([{ index: 1, value: outsideSubgroup() }])).toThrow("outside its subgroup");
});

test("either of two committees opens its own key, and not the other's", () => {
  const both = encrypt(message, [publicKey, nextKey]);
  expect(both).toHaveLength(message.length + ciphertextOverhead(2));
  expect(decrypt(parseCiphertext(both), secret, 0)).toEqual(message);
  expect(decrypt(parseCiphertext(both), nextSecret, 1)).toEqual(message);
  expect(() => decrypt(parseCiphertext(both), nextSecret, 0)).toThrow(refusal(/another key/));
  expect(() => decrypt(ciphertext, nextSecret, 1)).toThrow(refusal(/no key at position 1/));
});

test("a seed fixes the bytes, and shares no randomness with another message or key", () => {
  const seed = new Uint8Array(32).fill(7);
  const first = encrypt(message, [publicKey], seed);
  // Enough to pass from plain multiplication to the generator's table.
  for (let i = 0; i < 20; i++) expect(encrypt(message, [publicKey], seed)).toEqual(first);
  const others = [encrypt(utf8ToBytes("what we owe"), [publicKey], seed), encrypt(message, [nextKey], seed)];
  for (const other of [...others, bytes]) {
    expect(other.slice(U_AT, V_AT)).not.toEqual(first.slice(U_AT, V_AT));
    expect(other.slice(BODY_AT, BODY_AT + 12)).not.toEqual(first.slice(BODY_AT, BODY_AT + 12));
  }
});

test.each([
  ["a changed V", flipped(V_AT)],
  ["a doubled U", changed(U_AT, g2ToBiteHex(key.u.double()))],
  [
    "a doubled U and W",
    changed(U_AT, g2ToBiteHex(key.u.double()) + bytesToHex(key.v) + g1ToHex(key.w.double()).slice(2)),
  ],
  ["a negated W", changed(W_AT, g1ToHex(key.w.negate()).slice(2))],
])("no share is made for %s", (_, altered) => {
  const [forged] = parseCiphertext(altered).keys;
  expect(isWellFormed(forged)).toBe(false);
  expect(() => decryptionShare(forged, secret)).toThrow(refusal(/proof W/));
});

test.each([
  [/empty/, new Uint8Array()],
  [/claims 0/, changed(0, "00")],
  [/claims 3/, changed(0, "03")],
  [/too short/, changed(0, "02")],
  [/too short/, bytes.slice(0, ciphertextOverhead(1))],
  [/U is invalid.*infinity/, changed(U_AT, words(0n, 0n, 0n, 0n))],
  [/U is invalid.*subgroup/, changed(U_AT, g2ToBiteHex(outsideSubgroup()))],
  [/U is invalid.*off the curve/, flipped(U_AT + 31)],
  [/U is invalid.*outside the field/, changed(U_AT, words(key.u.x.c0 + Fp.ORDER))],
  [/W is invalid.*infinity/, changed(W_AT, words(0n, 0n))],
  [/W is invalid.*off the curve/, changed(W_AT, words(1n, 3n))],
  [/W is invalid.*outside the field/, changed(W_AT, words(key.w.x + Fp.ORDER))],
])("a ciphertext is refused: %s (%#)", (cause, altered) => {
  expect(() => parseCiphertext(altered)).toThrow(refusal(cause));
});

test("a changed IV, body or tag does not open", () => {
  const joined = decryptionShare(key, secret);
  const longer = concatBytes(bytes, Uint8Array.of(0));
  for (const altered of [flipped(BODY_AT), flipped(BODY_AT + 12), flipped(bytes.length - 1), longer])
    expect(() => open(parseCiphertext(altered), joined)).toThrow(refusal(/altered/));
});

test("a body whose secret is not that of U does not open", () => {
  const moved = { ...ciphertext, keys: [{ ...key, u: key.u.double() }] };
  expect(() => open(moved, decryptionShare(key, secret))).toThrow(refusal(/does not match U/));
});

test.each([
  ["one or two keys", () => encrypt(message, [])],
  ["one or two keys", () => encrypt(message, [publicKey, publicKey, publicKey])],
  ["empty", () => encrypt(new Uint8Array(), [publicKey])],
  ["32 bytes", () => encrypt(message, [publicKey], new Uint8Array(31))],
  ["infinity", () => encrypt(message, [G2.ZERO])],
  ["subgroup", () => encrypt(message, [outsideSubgroup()])],
])("nothing is encrypted: %s (%#)", (cause, attempt) => {
  expect(attempt).toThrow(cause);
});
