import { keccak_256 } from "@noble/hashes/sha3.js";
// The native binding, about 30 times faster than JavaScript. The package falls back by itself where it has none.
import secp256k1 from "secp256k1";
import { type Hex, hashTypedData, hexToBytes, type TypedDataDefinition } from "viem";

const HALF_ORDER = 0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0n;

export type Ecdsa = { r: Hex; s: Hex; v: 27 | 28 };

/** Reads a 65-byte signature in the one form that tokens accept: a low `s`, and a `v` of 27 or 28. */
export function parseEcdsa(signature: Hex): Ecdsa | null {
  if (signature.length !== 132) return null;
  const s: Hex = `0x${signature.slice(66, 130)}`;
  const last = Number.parseInt(signature.slice(130), 16);
  const v = last < 2 ? last + 27 : last;
  if ((v !== 27 && v !== 28) || BigInt(s) > HALF_ORDER) return null;
  return { r: signature.slice(0, 66) as Hex, s, v };
}

export function isSignedBy(signer: string, digest: Uint8Array, { r, s, v }: Ecdsa): boolean {
  try {
    const key = secp256k1.ecdsaRecover(Buffer.from(r.slice(2) + s.slice(2), "hex"), v - 27, digest, false);
    return Buffer.from(keccak_256(key.subarray(1))).toString("hex", 12) === signer.slice(2).toLowerCase();
  } catch {
    return false;
  }
}

export function signDigest(privateKey: string, digest: Uint8Array): Hex {
  const { signature, recid } = secp256k1.ecdsaSign(digest, Buffer.from(privateKey.slice(2), "hex"));
  return `0x${Buffer.from(signature).toString("hex")}${(recid + 27).toString(16)}`;
}

export function signTyped(privateKey: string, data: TypedDataDefinition): Hex {
  return signDigest(privateKey, hexToBytes(hashTypedData(data)));
}
