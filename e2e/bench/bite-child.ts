import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { randomBytes } from "@noble/curves/utils.js";
import { bytesToHex, hexToBytes } from "viem";
import type { CommitteeInfo } from "@/lib/protocol/bite/answers";
import {
  BITE_ADDRESS,
  type Call,
  decodeCall,
  encodeCall,
  encodeEnvelope,
  parseEnvelope,
} from "@/lib/protocol/bite/envelope";
import { g2ToBiteHex } from "@/lib/protocol/bite/points";
import { decrypt } from "@/lib/protocol/bite/threshold-cipher";
import { G2 } from "@/lib/protocol/bls/points";
import { BITE } from "@/lib/sdk/bite";
import type { Job } from "./bite";
import type { Side } from "./scenario";

const { sides, keyCount, rounds, keepsModule } = JSON.parse(process.argv[2] ?? "") as Job;

// The keys are 2·G and 4·G: a multiplication here would warm our code up before its first call is timed.
const secrets = [2n, 4n].slice(0, keyCount);
const committees = [G2.BASE.double(), G2.BASE.double().double()]
  .slice(0, keyCount)
  .map((key, epochId) => ({ commonBLSPublicKey: g2ToBiteHex(key), epochId }));

const require = createRequire(resolve("package.json"));

type Client = { encryptTransactionWithCommitteeInfo: (call: Call, to: CommitteeInfo[]) => Promise<Call> };
const clients: Record<Side, Client> = {
  meterlock: BITE,
  reference: keepsModule ? await keptModule() : require("@skalenetwork/bite").BITE,
};

async function keptModule(): Promise<Client> {
  const wasm = await require("@skalenetwork/t-encrypt/encrypt.js")();
  return {
    encryptTransactionWithCommitteeInfo: async (call, [{ commonBLSPublicKey, epochId }]) => {
      const args = [bytesToHex(encodeCall(call)).slice(2), commonBLSPublicKey];
      const hex = wasm.ccall("encryptMessage", "string", ["string", "string"], args);
      return { to: BITE_ADDRESS, data: encodeEnvelope(epochId, hexToBytes(`0x${hex}`)) };
    },
  };
}

const times: Record<Side, number[]> = { meterlock: [], reference: [] };
const made: [Call, Call][] = [];
for (let round = 0; round < rounds; round++) {
  // As long as an ERC-20 transfer.
  const call = { to: bytesToHex(randomBytes(20)), data: bytesToHex(randomBytes(68)) };
  for (const side of round % 2 === 0 ? sides : sides.toReversed()) {
    const started = performance.now();
    const sealed = await clients[side].encryptTransactionWithCommitteeInfo(call, committees);
    times[side].push(performance.now() - started);
    if (round % 10 === 0) made.push([call, sealed]);
  }
}
for (const [call, sealed] of made) {
  const { ciphertext } = parseEnvelope(sealed.data);
  for (const [position, secret] of secrets.entries())
    assert.deepEqual(decodeCall(decrypt(ciphertext, secret, position)), call);
}
console.log(JSON.stringify(times));
