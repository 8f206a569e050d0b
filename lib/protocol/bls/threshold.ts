import { Fr, G1, type G2, requireValid } from "./points";
import { publicKeyOf, randomSecretKey } from "./signature";

/** Indexes start at 1: the secret is the polynomial's value at 0. */
export type Share<Value> = { index: number; value: Value };

export class InvalidSharesError extends Error {
  override readonly name = "InvalidSharesError";
}

export type Dealing = {
  shares: Share<bigint>[];
  /** The polynomial's coefficients on G2. The first is the secret's public key. */
  commitments: G2[];
};

/** Shamir's scheme with Feldman's commitments: any `threshold` of the `count` shares give the secret, and fewer tell nothing. */
export function splitSecret(secret: bigint, threshold: number, count: number): Dealing {
  if (!Number.isInteger(threshold) || !Number.isInteger(count) || threshold < 1 || threshold > count) {
    throw new InvalidSharesError(
      `The threshold must be a whole number from 1 to the number of shares, ${count}.`,
    );
  }
  const coefficients = [secret, ...Array.from({ length: threshold - 1 }, randomSecretKey)];
  const shares = Array.from({ length: count }, (_, i) => ({
    index: i + 1,
    value: coefficients.reduceRight((total, coefficient) => Fr.create(total * BigInt(i + 1) + coefficient)),
  }));
  return { shares, commitments: coefficients.map(publicKeyOf) };
}

/** The public key of the share at `index`. */
export function shareKey(commitments: readonly G2[], index: number): G2 {
  return commitments.reduceRight((total, commitment) => total.multiplyUnsafe(BigInt(index)).add(commitment));
}

/** The Lagrange coefficients that carry the values at these indexes to 0. */
export function lagrangeWeights(indexes: readonly number[]): bigint[] {
  if (
    indexes.length === 0 ||
    new Set(indexes).size < indexes.length ||
    indexes.some((i) => !Number.isSafeInteger(i) || i < 1)
  ) {
    throw new InvalidSharesError("Shares must have different whole indexes, from 1 up.");
  }
  return indexes.map((own) =>
    indexes
      .filter((other) => other !== own)
      .reduce((weight, other) => Fr.mul(weight, Fr.div(BigInt(other), Fr.create(BigInt(other - own)))), 1n),
  );
}

/** With fewer shares than the threshold the result is wrong, and nothing here can tell: check it against the public key. */
export function combineSecret(shares: readonly Share<bigint>[]): bigint {
  const weights = lagrangeWeights(shares.map(({ index }) => index));
  return shares.reduce((total, { value }, i) => Fr.create(total + value * (weights[i] ?? 0n)), 0n);
}

/** Joins the shares' signatures on one message into the secret's own, without the secret ever existing. */
export function combineSignatures(shares: readonly Share<G1>[]): G1 {
  const weights = lagrangeWeights(shares.map(({ index }) => index));
  return shares.reduce(
    (total, { value }, i) => total.add(requireValid(value).multiplyUnsafe(weights[i] ?? 0n)),
    G1.ZERO,
  );
}
