import { groth16, wtns } from "snarkjs";
import { withCurve } from "./curve.mjs";
import { loadFiles } from "./load-files.mjs";

/** @import { CircuitInput, Proof, Progress } from "./types.js" */

const FIELD = 21888242871839275222246405745257275088548364400416034343698204186575808495617n;

/** What snarkjs logs as it begins each step, and roughly how much of the work is done by then. */
const STEPS = new Map([
  ["Join ABC", 0.25],
  ["Reading B1 Points", 0.35],
  ["Reading B2 Points", 0.45],
  ["Reading C Points", 0.7],
  ["Reading H Points", 0.85],
]);

/** @type {typeof import("./types.js").prove} */
export const prove = async (input, circuit, onProgress = () => {}) => {
  const signals = /** @type {CircuitInput} */ (input);
  requireFieldElements(signals);
  const { wasm, zkey } = await loadFiles(circuit, (fraction) => onProgress({ stage: "download", fraction }));
  onProgress({ stage: "witness", fraction: 0 });
  const witness = await calculateWitness(signals, wasm);
  onProgress({ stage: "prove", fraction: 0 });
  const proof = await withCurve(() => proveWitness(witness, zkey, onProgress));
  onProgress({ stage: "prove", fraction: 1 });
  return proof;
};

/**
 * snarkjs would reduce such a number, and prove something other than what was asked.
 * @param {CircuitInput} input
 * @returns {void}
 */
function requireFieldElements(input) {
  for (const [name, values] of Object.entries(input)) {
    if (![values].flat().every((value) => typeof value === "bigint" && value >= 0n && value < FIELD)) {
      throw new RangeError(`The circuit's input "${name}" must hold bigints from 0 to below the field size.`);
    }
  }
}

/**
 * @param {CircuitInput} input
 * @param {Uint8Array} wasm
 * @returns {Promise<Uint8Array>}
 */
async function calculateWitness(input, wasm) {
  const file = { type: "mem", data: new Uint8Array() };
  // The published types know neither files in memory nor the options.
  const calculate = /** @type {(...args: unknown[]) => Promise<void>} */ (wtns.calculate);
  try {
    // By default it reserves 2 GiB that only circom 1 used, which a phone refuses.
    await calculate(input, wasm, file, { memorySize: 1 });
  } catch (cause) {
    const reason = (cause instanceof Error ? cause.message : String(cause)).replace(/\s+/g, " ").trim();
    throw new Error(`The input does not satisfy the circuit: ${reason}`, { cause });
  }
  return file.data;
}

/**
 * @param {Uint8Array} witness
 * @param {Uint8Array} zkey
 * @param {(progress: Progress) => void} onProgress
 * @returns {Promise<Proof>}
 */
async function proveWitness(witness, zkey, onProgress) {
  /** @type {(line: string) => void} */
  const debug = (line) => {
    const fraction = STEPS.get(line);
    if (fraction) onProgress({ stage: "prove", fraction });
  };
  const { proof } = await groth16.prove(zkey, witness, { debug, error: debug }).catch((cause) => {
    throw new Error(`The proving key is damaged, or is another circuit's: ${cause.message}`, { cause });
  });
  /** @type {(numbers?: string[]) => [bigint, bigint]} */
  const pair = ([first = "", second = ""] = []) => [BigInt(first), BigInt(second)];
  return {
    a: pair(proof.pi_a),
    b: [pair(proof.pi_b[0]?.toReversed()), pair(proof.pi_b[1]?.toReversed())],
    c: pair(proof.pi_c),
  };
}
