import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { randomBytes } from "@noble/curves/utils.js";
import { zeroAddress } from "viem";
import { chainTag } from "@/lib/protocol/bls/chain-tag";
import { G2 } from "@/lib/protocol/bls/points";
import { publicKeyOf, randomSecretKey, sign } from "@/lib/protocol/bls/signature";
import { conditionPoint } from "@/lib/protocol/timelock/condition";
import { type Ciphertext, decrypt, encrypt } from "@/lib/protocol/timelock/ibe";
import { SIDES, type Side } from "./scenario";

const WARM_UP_ROUNDS = 20;
const ROUNDS = 100;
const CHAIN_ID = 84532;

const require = createRequire(resolve("package.json"));
const { Blocklock } = require("blocklock-js");
const { keccak_256 } = createRequire(require.resolve("blocklock-js"))("@noble/hashes/sha3");

const secret = randomSecretKey();
const publicKey = publicKeyOf(secret);
const tag = (name: string): Buffer => Buffer.from(`BLOCKLOCK_BN254${name}_${chainTag(CHAIN_ID)}_`);
const dsts = {
  H1_G1: tag("G1_XMD:KECCAK-256_SVDW_RO_H1"),
  ...Object.fromEntries(["H2", "H3", "H4"].map((name) => [name, tag(`_XMD:KECCAK-256_${name}`)])),
};
// Encrypting needs no chain, so it gets no provider.
const upstream = new Blocklock(null, {
  contractAddress: zeroAddress,
  publicKey: publicKey.toAffine(),
  ibeOpts: { hash: keccak_256, k: 128, expand_fn: "xmd", dsts },
});

const sides: Record<Side, (message: Uint8Array, height: bigint) => Ciphertext> = {
  meterlock: (message, value) =>
    encrypt({ chainId: CHAIN_ID, publicKey, condition: { kind: "height", value } }, message),
  reference: (message, height) => {
    const { U, V, W } = upstream.encrypt(message, height);
    return { u: G2.fromAffine(U), v: V, w: W };
  },
};

const times: Record<Side, number[]> = { meterlock: [], reference: [] };
for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
  // A new height each round, so that neither side can reuse a pairing.
  const [message, value] = [randomBytes(32), 1_000_000n + BigInt(round)];
  const key = sign(secret, conditionPoint(CHAIN_ID, { kind: "height", value }));
  for (const side of round % 2 === 0 ? SIDES : SIDES.toReversed()) {
    const started = performance.now();
    const ciphertext = sides[side](message, value);
    if (round >= WARM_UP_ROUNDS) times[side].push(performance.now() - started);
    assert.deepEqual(Buffer.from(decrypt(CHAIN_ID, ciphertext, key)), Buffer.from(message));
  }
}
console.log(JSON.stringify(times));
