import { createPrivateKey, createPublicKey, randomBytes, sign, verify } from "node:crypto";
import { ED25519_TORSION_SUBGROUP } from "@noble/curves/ed25519.js";
import { base58 } from "@scure/base";

export type Signer = {
  address: string;
  /** The seed and then the public key, in base58, as Phantom imports it. */
  secret: string;
  sign: (message: Uint8Array) => Uint8Array;
};

const PKCS8_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");
const FIELD_PRIME = 2n ** 255n - 19n;
const SMALL_ORDER = new Set(ED25519_TORSION_SUBGROUP.map((hex) => yOf(Buffer.from(hex, "hex"))));

export function signerFromSeed(seed: Uint8Array = randomBytes(32)): Signer {
  const key = createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, seed]), format: "der", type: "pkcs8" });
  const publicKey = Buffer.from(createPublicKey(key).export({ format: "jwk" }).x ?? "", "base64url");
  return {
    address: base58.encode(publicKey),
    secret: base58.encode(Buffer.concat([seed, publicKey])),
    sign: (message) => sign(null, message, key),
  };
}

export function signerFromSecret(secret: string): Signer {
  return signerFromSeed(base58.decode(secret).subarray(0, 32));
}

/** As strict as a validator, which refuses the points of small order that OpenSSL takes. */
export function isSignedBy(address: string, message: Uint8Array, signature: Uint8Array): boolean {
  const publicKey = base58.decode(address);
  if ([publicKey, signature.subarray(0, 32)].map(yOf).some((y) => y >= FIELD_PRIME || SMALL_ORDER.has(y)))
    return false;
  const key = { kty: "OKP", crv: "Ed25519", x: Buffer.from(publicKey).toString("base64url") };
  return verify(null, message, { key, format: "jwk" }, signature);
}

function yOf(point: Uint8Array): bigint {
  return BigInt.asUintN(255, BigInt(`0x${Buffer.from(point).reverse().toString("hex")}`));
}
