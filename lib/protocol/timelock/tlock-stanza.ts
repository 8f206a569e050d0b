import { bls12_381 } from "@noble/curves/bls12-381.js";
import {
  bytesToNumberBE,
  concatBytes,
  numberToBytesBE,
  numberToBytesLE,
  randomBytes,
} from "@noble/curves/utils.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { type Recipient, Stanza } from "age-encryption";
import type { DrandChain } from "./drand";
import { CiphertextError, xor } from "./ibe";

// drand's tlock: Boneh–Franklin on BLS12-381, where a round's beacon is that round's private key.

const { G1, G2, fields } = bls12_381;
const TAG = "BLS_SIG_BLS12381G1_XMD:SHA-256_SSWU_RO_NUL_";
const U_BYTES = 96;
const KEY_BYTES = 16;

export type TlockStanza = { round: number; chainHash: string; body: Uint8Array };

export function tlockRecipient(chain: DrandChain, round: number): Recipient {
  return {
    wrapFileKey: (fileKey) => {
      const identity = G1.hashToCurve(sha256(numberToBytesBE(round, 8)), { DST: TAG });
      const sigma = randomBytes(KEY_BYTES);
      const r = ephemeralKey(sigma, fileKey);
      const mask = maskFrom(identity.multiply(r), G2.Point.fromHex(chain.publicKey));
      const body = concatBytes(
        G2.Point.BASE.multiply(r).toBytes(true),
        xor(sigma, mask),
        xor(fileKey, hash("H4", sigma)),
      );
      return [new Stanza(["tlock", String(round), chain.hash], body)];
    },
  };
}

/** `undefined` for a stanza of another type. */
export function readTlockStanza({ args, body }: Pick<Stanza, "args" | "body">): TlockStanza | undefined {
  if (args[0] !== "tlock") return undefined;
  const [, round, chainHash] = /^tlock ([1-9]\d{0,14}) ([0-9a-f]{64})$/.exec(args.join(" ")) ?? [];
  if (!chainHash || body.length !== U_BYTES + 2 * KEY_BYTES) {
    throw new CiphertextError(
      "The file's lock is damaged, or is for a drand network that is not of quicknet's kind.",
    );
  }
  return { round: Number(round), chainHash, body };
}

/** Throws unless `beacon` is the round's signature. */
export function unwrapTlock({ body }: TlockStanza, beacon: string): Uint8Array {
  const wrong = new CiphertextError(
    "The beacon does not open this file: it is another round's, or the file is damaged.",
  );
  try {
    const u = G2.Point.fromBytes(body.subarray(0, U_BYTES));
    const sigma = xor(
      body.subarray(U_BYTES, U_BYTES + KEY_BYTES),
      maskFrom(G1.Point.fromHex(beacon.replace(/^0x/, "")), u),
    );
    const fileKey = xor(body.subarray(U_BYTES + KEY_BYTES), hash("H4", sigma));
    if (G2.Point.BASE.multiply(ephemeralKey(sigma, fileKey)).equals(u)) return fileKey;
  } catch {
    throw wrong;
  }
  throw wrong;
}

function hash(name: "H2" | "H3" | "H4", ...parts: Uint8Array[]): Uint8Array {
  return sha256(concatBytes(utf8ToBytes(`IBE-${name}`), ...parts));
}

/** tlock writes a pairing's twelve coefficients from the highest down. */
function maskFrom(g1: typeof G1.Point.BASE, g2: typeof G2.Point.BASE): Uint8Array {
  const bytes = fields.Fp12.toBytes(bls12_381.pairing(g1, g2));
  return hash(
    "H2",
    ...Array.from({ length: 12 }, (_, i) => bytes.subarray(i * 48, (i + 1) * 48)).toReversed(),
  );
}

/** Hashes with a counter until the result, with its first byte halved, is below the group's order. */
function ephemeralKey(sigma: Uint8Array, fileKey: Uint8Array): bigint {
  const seed = hash("H3", sigma, fileKey);
  for (let counter = 1; ; counter++) {
    const candidate = sha256(concatBytes(numberToBytesLE(counter, 2), seed)).map((byte, i) =>
      i === 0 ? byte >> 1 : byte,
    );
    if (bytesToNumberBE(candidate) < fields.Fr.ORDER) return bytesToNumberBE(candidate);
  }
}
