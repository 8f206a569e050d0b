import fc from "fast-check";
import { expect, test } from "vitest";
import { hashToG1 } from "./hash-to-curve";
import { publicKeyOf, randomSecretKey, sign } from "./signature";
import {
  combineSecret,
  combineSignatures,
  InvalidSharesError,
  lagrangeWeights,
  shareKey,
  splitSecret,
} from "./threshold";

const secret = randomSecretKey();
const message = hashToG1(Uint8Array.of(1), "test");

test("any t shares, in any order, give the secret and its signature, and t − 1 do not", () => {
  fc.assert(
    fc.property(fc.shuffledSubarray([0, 1, 2, 3, 4, 5, 6], { minLength: 2 }), (picks) => {
      const { shares } = splitSecret(secret, picks.length, 7);
      const chosen = picks.map((i) => shares[i]);
      const signed = chosen.map(({ index, value }) => ({ index, value: sign(value, message) }));
      expect(combineSecret(chosen)).toBe(secret);
      expect(combineSecret(chosen.slice(1))).not.toBe(secret);
      expect(combineSignatures(signed).equals(sign(secret, message))).toBe(true);
      expect(combineSignatures(signed.slice(1)).equals(sign(secret, message))).toBe(false);
    }),
    { numRuns: 8 },
  );
});

test("the commitments give the public key of the secret and of each share", () => {
  const { shares, commitments } = splitSecret(secret, 3, 5);
  expect(commitments[0].equals(publicKeyOf(secret))).toBe(true);
  for (const { index, value } of shares)
    expect(shareKey(commitments, index).equals(publicKeyOf(value))).toBe(true);
});

test("each split of a secret is new", () => {
  expect(splitSecret(secret, 2, 2).shares[0]).not.toEqual(splitSecret(secret, 2, 2).shares[0]);
});

test.each([
  [0, 3],
  [4, 3],
  [1.5, 3],
  [2, Number.NaN],
])("%s of %s is refused", (threshold, count) => {
  expect(() => splitSecret(secret, threshold, count)).toThrow(InvalidSharesError);
});

test.each([[[]], [[1, 1]], [[0, 1]], [[1, 2.5]]])("the indexes %j are refused", (indexes) => {
  expect(() => lagrangeWeights(indexes)).toThrow(InvalidSharesError);
});
