import { type Hex, keccak256 } from "viem";

/** The order of BN254's scalar field, in which the circuit and Poseidon compute. */
export const FIELD = 21888242871839275222246405745257275088548364400416034343698204186575808495617n;

/** The most that one note can hold: the circuit checks amounts against 128 bits. */
export const MAX_NOTE_VALUE = 2n ** 128n - 1n;

export function hashToField(data: Hex | Uint8Array): bigint {
  return BigInt(keccak256(data)) % FIELD;
}
