import assert from "node:assert/strict";
import { createDecipheriv, createHash } from "node:crypto";
import { decodeRlp } from "ethers";
import mcl from "mcl-wasm";

/**
 * A stand-in for a SKALE node's checks and decryption, since SKALE's package can only encrypt. It shares no code
 * with `lib`: the curve is mcl's, the hashes and AES are OpenSSL's and the RLP is ethers'.
 */
await mcl.init(mcl.BN_SNARK1);

const P = 21888242871839275222246405745257275088696311157297823662689037894645226208583n;
const GENERATOR = [
  "10857046999023057135944570762232829481370756359578518086990519993285655852781",
  "11559732032986387107991004021392285783925812861821192530917403151452391805634",
  "8495653923123431417604973247489272438418190587263600148770280649306958101930",
  "4082367875863433681332203403145435568316851327593401208105741076214120093531",
];

const sha256 = (text: string) => createHash("sha256").update(text).digest("hex");
const numbers = (bytes: Buffer) =>
  bytes
    .toString("hex")
    .match(/.{64}/g)
    .map((word) => BigInt(`0x${word}`));
const decimals = (point: mcl.G2) => point.getStr(10).split(" ").slice(1).join("");

function read<Value extends mcl.G1 | mcl.G2 | mcl.Fr>(value: Value, ...parts: unknown[]): Value {
  value.setStr(parts.join(" "), 10);
  return value;
}

function hashToG1(text: string): mcl.G1 {
  for (let x = BigInt(`0x${sha256(sha256(text))}`) % P; ; x++) {
    try {
      const y = BigInt(read(new mcl.G1(), 2, x).getStr(10).split(" ")[2]);
      return read(new mcl.G1(), 1, x, y > P - y ? y : P - y);
    } catch {
      // No point has this x.
    }
  }
}

/** Checks an envelope's every key, and opens the one at `position`. Gives the epoch and the message as hex. */
export function openAsLibBls(envelope: string, secretKey: bigint, position = 0) {
  const [epoch, hex, ...more] = decodeRlp(envelope) as string[];
  assert.equal(more.length, 0);
  const bytes = Buffer.from(hex.slice(2), "hex");
  const generator = read(new mcl.G2(), 1, ...GENERATOR);
  const keys = Array.from({ length: bytes[0] }, (_, i) => {
    const key = bytes.subarray(1 + 224 * i, 225 + 224 * i);
    const [u, v] = [read(new mcl.G2(), 1, ...numbers(key.subarray(0, 128))), key.subarray(128, 160)];
    const w = read(new mcl.G1(), 1, ...numbers(key.subarray(160)));
    assert.ok(u.isValidOrder() && !u.isZero(), "U is not in the group");
    const hashed = hashToG1(decimals(u) + v.toString("hex"));
    assert.ok(mcl.pairing(w, generator).isEqual(mcl.pairing(hashed, u)), "W does not match");
    return { u, v };
  });

  const { u, v } = keys[position];
  const mask = Buffer.from(sha256(decimals(mcl.mul(u, read(new mcl.Fr(), secretKey)))));
  const body = bytes.subarray(1 + 224 * keys.length);
  const aesKey = v.map((byte, i) => byte ^ mask[i]);
  const aes = createDecipheriv("aes-256-gcm", aesKey, body.subarray(0, 12)).setAuthTag(body.subarray(-16));
  const plain = Buffer.concat([aes.update(body.subarray(12, -16)), aes.final()]);
  const r = read(new mcl.Fr(), ...numbers(plain.subarray(-32)));
  assert.ok(mcl.mul(generator, r).isEqual(u), "the secret is not that of U");
  return {
    epoch: epoch === "0x" ? 0 : Number(epoch),
    message: `0x${plain.subarray(0, -32).toString("hex")}`,
  };
}
