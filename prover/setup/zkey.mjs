// A Groth16 set-up by one party who knows the trapdoors. It takes seconds where a ceremony takes minutes, because
// the polynomials are evaluated on numbers and not on points. Whoever runs it could forge proofs.
import { randomBytes } from "node:crypto";
import { r1cs } from "snarkjs";
import { generatorTimes } from "./fixed-base.mjs";

/**
 * @import { Curve, Field } from "../curve.mjs"
 * @typedef {Record<string, Uint8Array>} Combination a coefficient for each wire that it uses
 * @typedef {[Combination, Combination, Combination]} Constraint A·B = C
 * @typedef {{nVars: number, nOutputs: number, nPubInputs: number, constraints: Constraint[]}} System
 */

const GROTH16 = 1;
const WORD = 32;

/**
 * @param {Curve} curve
 * @param {string} r1csFile
 * @param {bigint} publishedAlpha the one trapdoor that the caller chooses; the others never leave this function
 * @returns {Promise<Uint8Array>} a proving key in snarkjs's format
 */
export async function makeZkey({ q, r, Fr, G1, G2 }, r1csFile, publishedAlpha) {
  /** @type {System} */
  const system = await r1cs.info(r1csFile);
  const publicWires = 1 + system.nOutputs + system.nPubInputs;
  // snarkjs gives each public wire a row of its own, which makes their polynomials independent.
  /** @type {Constraint[]} */
  const ownRows = Array.from({ length: publicWires }, (_, wire) => [{ [wire]: Fr.one }, {}, {}]);
  const rows = [...system.constraints, ...ownRows];
  const domain = 2 ** Math.ceil(Math.log2(rows.length));

  /** @type {() => Uint8Array} */
  const random = () => Fr.e(BigInt(`0x${randomBytes(2 * WORD).toString("hex")}`) % r);
  const [alpha, beta, delta, tau] = [Fr.e(publishedAlpha), random(), random(), random()];
  // As in a ceremony.
  const gamma = Fr.one;
  const deltaInverse = Fr.inv(delta);
  /** @type {(value: Uint8Array) => Uint8Array} */
  const overDelta = (value) => Fr.mul(value, deltaInverse);

  const basis = await lagrangeBasis(Fr, tau, domain);
  /** @type {(matrix: 0 | 1 | 2) => Uint8Array[]} each wire's polynomial at tau */
  const evaluate = (matrix) => {
    const sums = Array.from({ length: system.nVars }, () => Fr.zero);
    for (const [row, constraint] of rows.entries()) {
      for (const [wire, coefficient] of Object.entries(constraint[matrix])) {
        sums[Number(wire)] = Fr.add(at(sums, Number(wire)), Fr.mul(coefficient, at(basis, row)));
      }
    }
    return sums;
  };
  const [a, b, c] = [evaluate(0), evaluate(1), evaluate(2)];
  const joined = c.map((own, wire) =>
    Fr.add(own, Fr.add(Fr.mul(beta, at(a, wire)), Fr.mul(alpha, at(b, wire)))),
  );
  // The prover gives A·B − C at the odd points of a domain twice the size. At the even ones it is zero.
  const h = (await lagrangeBasis(Fr, tau, 2 * domain)).filter((_, index) => index % 2 === 1);

  const g1 = await generatorTimes(G1, Fr);
  const g2 = await generatorTimes(G2, Fr);
  return zkeyFile([
    [uint32(GROTH16)],
    [
      ...[q, r].flatMap((prime) => [uint32(WORD), littleEndian(prime, WORD)]),
      ...[system.nVars, publicWires - 1, domain].map(uint32),
      await g1([alpha, beta]),
      await g2([beta, gamma]),
      await g1([delta]),
      await g2([delta]),
    ],
    [await g1(joined.slice(0, publicWires))],
    coefficients(Fr, rows),
    [await g1(a)],
    [await g1(b)],
    [await g2(b)],
    [await g1(joined.slice(publicWires).map(overDelta))],
    [await g1(h.map(overDelta))],
    // A ceremony's hash of the circuit, and its count of contributions.
    [new Uint8Array(64), uint32(0)],
  ]);
}

/**
 * @param {Field} Fr
 * @param {Uint8Array} tau
 * @param {number} size
 * @returns {Promise<Uint8Array[]>} the value at tau of each Lagrange polynomial over the roots of unity
 */
function lagrangeBasis(Fr, tau, size) {
  const powers = [Fr.one];
  for (let index = 1; index < size; index++) powers.push(Fr.mul(at(powers, index - 1), tau));
  return Fr.ifft(powers);
}

/**
 * @param {Field} Fr
 * @param {Constraint[]} rows
 * @returns {Uint8Array[]} the entries of A and B
 */
function coefficients(Fr, rows) {
  // The prover multiplies these by a witness that is not in Montgomery form, so they carry the factor twice.
  const montgomery = Fr.e(1n << BigInt(8 * WORD));
  const entries = rows.flatMap(([a, b], row) =>
    [a, b].flatMap((combination, matrix) =>
      Object.entries(combination).map(([wire, coefficient]) =>
        Buffer.concat([uint32(matrix), uint32(row), uint32(Number(wire)), Fr.mul(coefficient, montgomery)]),
      ),
    ),
  );
  return [uint32(entries.length), Buffer.concat(entries)];
}

/**
 * @param {Uint8Array[][]} sections in the order of their numbers, from 1
 * @returns {Uint8Array}
 */
function zkeyFile(sections) {
  const framed = sections.flatMap((parts, index) => {
    const body = Buffer.concat(parts);
    return [uint32(index + 1), littleEndian(BigInt(body.length), 8), body];
  });
  const version = 1;
  return new Uint8Array(
    Buffer.concat([Buffer.from("zkey"), uint32(version), uint32(sections.length), ...framed]),
  );
}

/** @type {(value: number) => Uint8Array} */
const uint32 = (value) => {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value);
  return bytes;
};

/** @type {(value: bigint, length: number) => Uint8Array} */
const littleEndian = (value, length) =>
  Buffer.from(value.toString(16).padStart(2 * length, "0"), "hex").reverse();

/** @type {(values: Uint8Array[], index: number) => Uint8Array} */
const at = (values, index) => {
  const value = values[index];
  if (!value) throw new RangeError(`The constraint system has no wire or row ${index}.`);
  return value;
};
