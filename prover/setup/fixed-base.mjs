/** @import { Field, Group } from "../curve.mjs" */

const SCALAR_BYTES = 32;
const DIGITS = 256;

/**
 * Multiplies a group's generator by many scalars, with one addition for each byte of a scalar.
 * @param {Group} group
 * @param {Field} field
 * @returns {Promise<(scalars: Uint8Array[]) => Promise<Uint8Array>>} gives the points as a zkey stores them
 */
export async function generatorTimes(group, field) {
  /** @type {(points: Uint8Array[]) => Promise<Uint8Array>} */
  const toAffine = (points) => group.batchToAffine(new Uint8Array(Buffer.concat(points)));

  // Entry 256·i + d is d·256^i times the generator.
  const multiples = [];
  let base = group.g;
  for (let place = 0; place < SCALAR_BYTES; place++) {
    let point = group.zero;
    for (let digit = 0; digit < DIGITS; digit++) {
      multiples.push(point);
      point = group.add(point, base);
    }
    base = point;
  }
  const table = await toAffine(multiples);
  const size = group.zeroAffine.length;

  /** @type {(sum: Uint8Array, digit: number, place: number) => Uint8Array} */
  const addDigit = (sum, digit, place) => {
    const start = (place * DIGITS + digit) * size;
    return digit === 0 ? sum : group.add(sum, table.subarray(start, start + size));
  };
  return (scalars) =>
    toAffine(scalars.map((scalar) => field.fromMontgomery(scalar).reduce(addDigit, group.zero)));
}
