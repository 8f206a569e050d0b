import { bytesToHex, hexToBytes, numberToBytesBE } from "@noble/curves/utils.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import type { Hex } from "viem";
import { chainTag } from "./bls/chain-tag";
import { g1FromHex } from "./bls/evm";
import { hashToG1 } from "./bls/hash-to-curve";
import { type G1, type G2, InvalidPointError } from "./bls/points";
import { verify } from "./bls/signature";

/** What the committee signs for the request with this id. */
export function randomnessPoint(chainId: number, requestId: bigint): G1 {
  const tag = `dcipher-randomness-v01-BN254G1_XMD:KECCAK-256_SVDW_RO_${chainTag(chainId)}_`;
  return hashToG1(keccak_256(numberToBytesBE(requestId, 32)), tag);
}

/** A key has one signature for each message, so nobody can choose among values. */
export function randomnessFrom(signature: Hex): Hex {
  return `0x${bytesToHex(keccak_256(hexToBytes(signature.replace(/^0x/, ""))))}`;
}

export type RandomnessProof = { chainId: number; requestId: bigint; signature: Hex; randomness: Hex };

/** Whether this is the one value that the committee's key gives for the request. */
export function verifyRandomness(
  publicKey: G2,
  { chainId, requestId, signature, randomness }: RandomnessProof,
): boolean {
  if (requestId < 0n || requestId >= 2n ** 256n) return false;
  try {
    return (
      verify(g1FromHex(signature), randomnessPoint(chainId, requestId), publicKey) &&
      randomnessFrom(signature) === randomness.toLowerCase()
    );
  } catch (error) {
    if (error instanceof InvalidPointError) return false;
    throw error;
  }
}
