import assert from "node:assert/strict";
import { bytesToHex, hexToBytes } from "@noble/curves/utils.js";
import { g1FromHex, g1ToHex, g2FromHex, g2ToHex } from "@/lib/protocol/bls/evm";
import { hashToG1, hashToG1Karak, mapToG1 } from "@/lib/protocol/bls/hash-to-curve";
import { publicKeyOf, sign, verify, verifyWithPair } from "@/lib/protocol/bls/signature";
import { conditionPoint, encodeCondition } from "@/lib/protocol/timelock/condition";
import { decrypt, decryptionKeyFor } from "@/lib/protocol/timelock/ibe";
import type { Check } from "./check";

export const BLS_CHECKS: Record<string, Check> = {
  "bn254-svdw.json": ({ u, x, y }) => {
    assert.deepEqual(mapToG1(BigInt(u)).toAffine(), { x: BigInt(x), y: BigInt(y) });
  },
  "bn254-bls.json": ({ dst, message, point, publicKey, signature }) => {
    const hashed = hashToG1(hexToBytes(message), dst);
    assert.equal(g1ToHex(hashed), `0x${point}`);
    assert.ok(verify(g1FromHex(signature), hashed, g2FromHex(publicKey)), "the signature does not verify");
  },
  "karak-registration.json": ({ message, point, g1, g2, signature }) => {
    const hashed = hashToG1Karak(new TextEncoder().encode(message));
    assert.equal(g1ToHex(hashed), `0x${point}`);
    assert.ok(
      verifyWithPair(g1FromHex(signature), hashed, { g1: g1FromHex(g1), g2: g2FromHex(g2) }),
      "the registration does not verify",
    );
  },
  "blocklock.json": ({ chainId, height, condition, U, V, W, signature, callbackKey, plaintext }, file) => {
    const secretKey = BigInt(`0x${file.secretKey}`);
    const atHeight = { kind: "height", value: BigInt(height) } as const;
    const ciphertext = { u: g2FromHex(U), v: hexToBytes(V), w: hexToBytes(W) };
    assert.equal(g2ToHex(publicKeyOf(secretKey)), `0x${file.publicKey}`);
    assert.equal(encodeCondition(atHeight), `0x${condition}`);
    assert.equal(g1ToHex(sign(secretKey, conditionPoint(chainId, atHeight))), `0x${signature}`);
    assert.equal(bytesToHex(decryptionKeyFor(chainId, ciphertext, g1FromHex(signature))), callbackKey);
    assert.equal(bytesToHex(decrypt(chainId, ciphertext, g1FromHex(signature))), plaintext);
  },
};
