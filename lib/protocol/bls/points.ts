import { bn254 } from "@noble/curves/bn254.js";

/** Signatures and hashed messages are on G1; public keys are on G2. */
export const G1 = bn254.G1.Point;
export const G2 = bn254.G2.Point;
export type G1 = typeof G1.BASE;
export type G2 = typeof G2.BASE;

/** The field of coordinates, and the field of secret keys. */
export const { Fp, Fr } = bn254.fields;

export class InvalidPointError extends Error {
  override readonly name = "InvalidPointError";
}

type Point<P> = { add: (other: P) => P; negate: () => P; is0: () => boolean; assertValidity: () => void };

/** Throws unless the point is on the curve, in the subgroup of prime order, and not at infinity. */
export function requireValid<P extends Point<P>>(point: P): P {
  if (point.is0()) throw new InvalidPointError("The point is at infinity.");
  try {
    point.assertValidity();
  } catch {
    throw new InvalidPointError("The point is off the curve or outside its subgroup.");
  }
  return point;
}

export function add<P extends Point<P>>(a: P, b: P): P {
  return a.add(b);
}

export function negate<P extends Point<P>>(point: P): P {
  return point.negate();
}

export function subtract<P extends Point<P>>(a: P, b: P): P {
  return a.add(b.negate());
}

/** A sum may be the point at infinity, which nothing here accepts as a key or a signature. */
export function sum<P extends Point<P>>(points: readonly P[]): P {
  if (points.length === 0) throw new InvalidPointError("There are no points to sum.");
  return points.reduce(add);
}
