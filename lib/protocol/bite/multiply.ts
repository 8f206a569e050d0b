import { G2 } from "../bls/points";

/** A table of a point's multiples costs about what it saves over this many multiplications. */
const TABLE_AFTER_USES = 12;

/** `G2.BASE` builds its table at its first use, which a page that encrypts once never earns back. */
export const GENERATOR = G2.fromAffine(G2.BASE.toAffine());

const uses = new WeakMap<G2, number>();

/** Multiplies a long-lived point by a secret. A point that keeps coming gets a table. */
export function multiplyFixed(point: G2, secret: bigint): G2 {
  const count = (uses.get(point) ?? 0) + 1;
  uses.set(point, count);
  if (count === TABLE_AFTER_USES) point.precompute();
  return point.multiply(secret);
}
