import { bytesToHex, hexToBytes } from "@noble/curves/utils.js";
import { type Hex, parseAbi } from "viem";
import { g2FromStruct, g2ToStruct } from "../bls/evm";
import type { Ciphertext } from "./ibe";

const STRUCTS = [
  "struct PointG2 { uint256[2] x; uint256[2] y; }",
  "struct Ciphertext { PointG2 u; bytes v; bytes w; }",
  "struct BlocklockRequest { uint256 subId; uint256 directFundingFeePaid; uint32 callbackGasLimit; uint256 decryptionRequestId; bytes condition; Ciphertext ciphertext; bytes signature; bytes decryptionKey; address callback; }",
] as const;

export const blocklockAbi = parseAbi([
  ...STRUCTS,
  "function requestBlocklock(uint32 callbackGasLimit, bytes condition, Ciphertext ciphertext) payable returns (uint256 requestId)",
  "function requestBlocklockWithSubscription(uint32 callbackGasLimit, uint256 subId, bytes condition, Ciphertext ciphertext) payable returns (uint256 requestId)",
  "function getRequest(uint256 requestId) view returns (BlocklockRequest)",
  "function decrypt(Ciphertext ciphertext, bytes decryptionKey) view returns (bytes)",
  "function fulfill(uint256 requestId, bytes signature, bytes32 key)",
  "function closeUnopenable(uint256 requestId, bytes signature)",
  "event BlocklockRequested(uint256 indexed requestId, bytes condition, Ciphertext ciphertext, address indexed requester, uint256 requestedAt)",
  "event BlocklockCallbackSuccess(uint256 indexed requestId, bytes condition, Ciphertext ciphertext, bytes decryptionKey)",
  "event BlocklockCallbackFailed(uint256 indexed requestId)",
  "event BlocklockUnopenable(uint256 indexed requestId)",
  "error InvalidCondition()",
  "error ConditionAlreadyMet()",
  "error InvalidCiphertext()",
  "error WrongKey()",
]);

/** `TypesLib.Ciphertext`. Unlike every other point in the contracts, `u` has its real parts first. */
export type CiphertextStruct = {
  u: { x: readonly [bigint, bigint]; y: readonly [bigint, bigint] };
  v: Hex;
  w: Hex;
};

export function ciphertextToStruct({ u, v, w }: Ciphertext): CiphertextStruct {
  return { u: swapParts(g2ToStruct(u)), v: `0x${bytesToHex(v)}`, w: `0x${bytesToHex(w)}` };
}

export function ciphertextFromStruct({ u, v, w }: CiphertextStruct): Ciphertext {
  return { u: g2FromStruct(swapParts(u)), v: hexToBytes(v.slice(2)), w: hexToBytes(w.slice(2)) };
}

function swapParts({ x, y }: CiphertextStruct["u"]): CiphertextStruct["u"] {
  return { x: [x[1], x[0]], y: [y[1], y[0]] };
}
