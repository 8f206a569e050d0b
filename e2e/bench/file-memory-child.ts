import { createHash } from "node:crypto";
import { createWriteStream, openAsBlob } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { numberToBytesBE } from "@noble/curves/utils.js";
import { g1ToHex } from "@/lib/protocol/bls/evm";
import { publicKeyOf, sign } from "@/lib/protocol/bls/signature";
import { conditionPoint } from "@/lib/protocol/timelock/condition";
import { openFile, sealFile } from "@/lib/protocol/timelock/sealed-file";
import type { Usage } from "./file-memory";

const [way, step, from = "", to = ""] = process.argv.slice(2);

// This process plays the committee and drand, with a key that the other step's process knows too.
const SECRET = 12_345n;
const ROUND = 1;
const condition = { kind: "height", value: 1n } as const;

function drandStandIn() {
  const publicKey = bls12_381.G2.Point.BASE.multiplyUnsafe(SECRET).toHex(true);
  const identity = bls12_381.shortSignatures.hash(
    createHash("sha256").update(numberToBytesBE(ROUND, 8)).digest(),
  );
  return {
    drand: { hash: "ab".repeat(32), publicKey, genesis: 1, period: 3 },
    beacon: identity.multiply(SECRET).toHex(true),
  };
}

async function meterlock(): Promise<void> {
  const tlock = way === "tlock" ? drandStandIn() : undefined;
  const file = await openAsBlob(from);
  const stream =
    step === "seal"
      ? sealFile(
          tlock
            ? { drand: tlock.drand, round: ROUND }
            : { chainId: 1, publicKey: publicKeyOf(SECRET), condition },
          file,
          { armor: way === "tlock" },
        )
      : openFile(file, tlock?.beacon ?? g1ToHex(sign(SECRET, conditionPoint(1, condition))));
  await pipeline(await stream, createWriteStream(to));
}

async function reference(): Promise<void> {
  const { timelockEncrypt, timelockDecrypt } = createRequire(resolve("package.json"))("tlock-js");
  const { drand, beacon } = drandStandIn();
  const info = {
    hash: drand.hash,
    public_key: drand.publicKey,
    genesis_time: drand.genesis,
    period: drand.period,
    schemeID: "bls-unchained-g1-rfc9380",
  };
  const client = {
    options: { disableBeaconVerification: true },
    chain: () => ({ info: async () => info }),
    get: async () => ({ round: ROUND, signature: beacon }),
  };
  const output =
    step === "seal"
      ? timelockEncrypt(ROUND, await readFile(from), client)
      : timelockDecrypt(await readFile(from, "utf8"), client);
  await writeFile(to, await output);
}

/** On Linux `maxRSS` starts from the size of the parent at the fork, and `VmHWM` does not. */
async function peakKibibytes(): Promise<number> {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(await readFile("/proc/self/status", "utf8"))?.[1]);
}

const started = performance.now();
await (way === "tlock-js" ? reference() : meterlock());
const usage: Usage = {
  peakMb: ((await peakKibibytes()) * 1024) / 1e6,
  seconds: (performance.now() - started) / 1000,
};
console.log(JSON.stringify(usage));
