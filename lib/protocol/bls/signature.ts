import { bn254 } from "@noble/curves/bn254.js";
import { bytesToNumberBE, randomBytes } from "@noble/curves/utils.js";
import { Fr, G1, G2, InvalidPointError, requireValid, sum } from "./points";

/** One secret key's public key on both groups. Contracts can add G1 keys cheaply, but verify against G2. */
export type KeyPair = { g1: G1; g2: G2 };

/** 48 bytes, so that reducing them leaves no bias that matters. */
export function randomSecretKey(): bigint {
  return (bytesToNumberBE(randomBytes(48)) % (Fr.ORDER - 1n)) + 1n;
}

export function publicKeyOf(secretKey: bigint): G2 {
  return G2.BASE.multiply(secretKey);
}

export function keyPairOf(secretKey: bigint): KeyPair {
  return { g1: G1.BASE.multiply(secretKey), g2: publicKeyOf(secretKey) };
}

/** `message` is a point from `hashToG1` or `hashToG1Karak`. */
export function sign(secretKey: bigint, message: G1): G1 {
  return requireValid(message).multiply(secretKey);
}

/** False too for a point that is off the curve, outside the subgroup or at infinity. */
export function verify(signature: G1, message: G1, publicKey: G2): boolean {
  try {
    const product = bn254.pairingBatch([
      { g1: requireValid(signature).negate(), g2: G2.BASE },
      { g1: requireValid(message), g2: requireValid(publicKey) },
    ]);
    return bn254.fields.Fp12.eql(product, bn254.fields.Fp12.ONE);
  } catch (error) {
    if (error instanceof InvalidPointError) return false;
    throw error;
  }
}

/** A G1 key is its secret's signature on the generator, so the same check shows that both keys share a secret. */
export function isOneKey({ g1, g2 }: KeyPair): boolean {
  return verify(g1, G1.BASE, g2);
}

export function verifyWithPair(signature: G1, message: G1, keys: KeyPair): boolean {
  return isOneKey(keys) && verify(signature, message, keys.g2);
}

/** Signatures on one message add up to a signature under the sum of their keys. */
export function aggregateSignatures(signatures: readonly G1[]): G1 {
  return requireValid(sum(signatures.map(requireValid)));
}

/** Safe only for keys whose owners have proved that they hold them: a rogue key can cancel the others out. */
export function aggregateKeys<Key extends G1 | G2>(keys: readonly Key[]): Key {
  return requireValid(sum((keys as readonly G1[]).map(requireValid))) as Key;
}
