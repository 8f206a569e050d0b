import * as snarkjs from "snarkjs";

/**
 * The parts of snarkjs's BN254 that we use. Numbers and points are bytes, in Montgomery form.
 * @typedef {(a: Uint8Array, b: Uint8Array) => Uint8Array} Operation
 * @typedef {Record<"add" | "mul", Operation> & Record<"inv" | "fromMontgomery", (a: Uint8Array) => Uint8Array> & {
 *   zero: Uint8Array, one: Uint8Array, e: (value: bigint) => Uint8Array,
 *   ifft: (values: Uint8Array[]) => Promise<Uint8Array[]>}} Field
 * @typedef {{g: Uint8Array, zero: Uint8Array, zeroAffine: Uint8Array, add: Operation,
 *   batchToAffine: (points: Uint8Array) => Promise<Uint8Array>}} Group
 * @typedef {{q: bigint, r: bigint, Fr: Field, G1: Group, G2: Group, terminate: () => Promise<void>}} Curve
 */

/** @type {Promise<unknown>} */
let turn = Promise.resolve();

/**
 * snarkjs keeps one curve in a global, and the curve's threads keep Node from exiting. This starts it for one piece of
 * work at a time and ends it afterwards, unless the program's own use of snarkjs had started it.
 * @template T
 * @param {(curve: Curve) => Promise<T>} work
 * @returns {Promise<T>}
 */
export function withCurve(work) {
  const result = turn.then(async () => {
    const isBorrowed = Boolean(Reflect.get(globalThis, "curve_bn128"));
    /** @type {Curve} */
    const curve = await Reflect.get(snarkjs, "curves").getCurveFromName("bn128");
    try {
      return await work(curve);
    } finally {
      // It tells the threads at once, and then only sleeps.
      if (!isBorrowed) void curve.terminate();
    }
  });
  turn = result.catch(() => {});
  return result;
}
