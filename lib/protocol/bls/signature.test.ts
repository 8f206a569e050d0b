import { expect, test } from "vitest";
import { hashToG1 } from "./hash-to-curve";
import { G1, G2, InvalidPointError } from "./points";
import {
  aggregateKeys,
  aggregateSignatures,
  isOneKey,
  keyPairOf,
  randomSecretKey,
  sign,
  verify,
  verifyWithPair,
} from "./signature";

const [message, other] = [1, 2].map((byte) => hashToG1(Uint8Array.of(byte), "test"));
const signers = Array.from({ length: 3 }, randomSecretKey).map((secret) => ({
  ...keyPairOf(secret),
  signature: sign(secret, message),
}));
const [alice, bob] = signers;
const offCurve = G1.fromAffine({ x: 1n, y: 3n });

test("a signature holds for its own message and key only", () => {
  expect(verify(alice.signature, message, alice.g2)).toBe(true);
  expect(verify(alice.signature, other, alice.g2)).toBe(false);
  expect(verify(alice.signature, message, bob.g2)).toBe(false);
  expect(verify(alice.signature.negate(), message, alice.g2)).toBe(false);
});

test("points at infinity or off the curve never verify, though the pairing's equation may hold", () => {
  expect(verify(G1.ZERO, message, G2.ZERO)).toBe(false);
  expect(verify(G1.ZERO, G1.ZERO, alice.g2)).toBe(false);
  expect(verify(offCurve, offCurve, G2.BASE)).toBe(false);
});

test("a point off the curve is not signed, since that would leak the key", () => {
  expect(() => sign(5n, offCurve)).toThrow(InvalidPointError);
});

test("a G1 and a G2 key must share their secret", () => {
  const mixed = { g1: bob.g1, g2: alice.g2 };
  expect([isOneKey(alice), isOneKey(mixed)]).toEqual([true, false]);
  expect(verifyWithPair(alice.signature, message, alice)).toBe(true);
  expect(verifyWithPair(alice.signature, message, mixed)).toBe(false);
  expect(verifyWithPair(bob.signature, message, alice)).toBe(false);
});

test("an aggregate signature holds for exactly the keys that signed", () => {
  const signatures = signers.map(({ signature }) => signature);
  const keys = {
    g1: aggregateKeys(signers.map(({ g1 }) => g1)),
    g2: aggregateKeys(signers.map(({ g2 }) => g2)),
  };
  expect(verifyWithPair(aggregateSignatures(signatures), message, keys)).toBe(true);
  expect(verifyWithPair(aggregateSignatures(signatures.slice(1)), message, keys)).toBe(false);
});

test.each([
  ["none", []],
  ["one at infinity", [alice.g1, G1.ZERO]],
  ["one off the curve", [alice.g1, offCurve]],
  ["two that cancel out", [alice.g1, alice.g1.negate()]],
])("aggregating is refused for %s", (_, points) => {
  expect(() => aggregateKeys(points)).toThrow(InvalidPointError);
  expect(() => aggregateSignatures(points)).toThrow(InvalidPointError);
});
