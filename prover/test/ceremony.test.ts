// Runs the commands of docs/ceremony.md, on a circuit small enough to take seconds.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { groth16, powersOfTau, zKey } from "snarkjs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { readDocBlocks } from "@/e2e/harness/doc-blocks";
import { runCommand } from "@/e2e/harness/run-command";
import { packageCommand, run } from "@/lib/cli/bootstrap/run.mjs";
import { readCeremonyKey } from "@/lib/cli/shielded/key-folder";
import { DEVELOPMENT_ALPHA } from "@/lib/protocol/shielded/development-alpha.mjs";
import { hasContributions, isDevelopmentKey, parseVerifyingKey } from "@/lib/protocol/shielded/verifying-key";
import { withCurve } from "../curve.mjs";
import { makeZkey } from "../setup/zkey.mjs";

const TINY = `pragma circom 2.1.0;
template Tiny() {
  signal input shown[6];
  signal input factor;
  for (var i = 0; i < 5; i++) shown[i] * factor === shown[i + 1];
}
component main {public [shown]} = Tiny();`;
const INPUT = { shown: [1, 2, 4, 8, 16, 32], factor: 2 };
/** Runs the checkout's snarkjs, and types the random text that a contribution asks for. */
const NPX = 'npx() { shift; "$SNARKJS" "$@" <<< "$RANDOM$RANDOM"; }\n';

const folder = mkdtempSync(join(tmpdir(), "meterlock-ceremony-"));
const path = (name) => join(folder, name);
const r1csFile = path("dist/shielded/spend.r1cs");
let ceremony;

beforeAll(async () => {
  mkdirSync(path("dist/shielded"), { recursive: true });
  writeFileSync(path("spend.circom"), TINY);
  const flags = ["--r1cs", "--wasm", "-o", "dist/shielded"];
  await run(packageCommand("circom2"), ["spend.circom", ...flags], { cwd: folder, quiet: true });
  cpSync(path("dist/shielded/spend_js/spend.wasm"), path("dist/shielded/spend.wasm"));

  const blocks = readDocBlocks().filter(({ page }) => page === "docs/ceremony.md");
  const script = blocks.map(({ code }) => code.replace("bn128 14 ", "bn128 4 ")).join("");
  ceremony = await runCommand("bash", ["-euo", "pipefail", "-c", NPX + script], {
    cwd: folder,
    env: {
      SNARKJS: packageCommand("snarkjs"),
      PHASE1_BEACON: "a1".repeat(32),
      PHASE2_BEACON: "b2".repeat(32),
    },
  });
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

async function judge(zkey, keyFile?) {
  keyFile ??= await zKey.exportVerificationKey(zkey);
  const { proof, publicSignals } = await groth16.fullProve(INPUT, path("shielded-keys/spend.wasm"), zkey);
  const key = parseVerifyingKey(keyFile);
  const verifies = await groth16.verify(keyFile, publicSignals, proof);
  return { verifies, development: isDevelopmentKey(key), contributions: hasContributions(key) };
}

test("the ceremony ends in a folder whose keys work and are fit for production", async () => {
  expect(ceremony.code, ceremony.stdout + ceremony.stderr).toBe(0);
  expect(ceremony.stdout).toContain("ZKey Ok!");
  const keyFile = JSON.parse(readFileSync(path("shielded-keys/verification_key.json"), "utf8"));

  const verdict = await withCurve(() => judge(path("shielded-keys/spend.zkey"), keyFile));

  expect(verdict).toEqual({ verifies: true, development: false, contributions: true });
  expect(readCeremonyKey(path("shielded-keys"))).toEqual(parseVerifyingKey(keyFile));
});

test("keys that lack a contribution in either phase are told apart", () =>
  withCurve(async (curve) => {
    const keyOf = async (zkey) => parseVerifyingKey(await zKey.exportVerificationKey(zkey));
    await powersOfTau.preparePhase2(path("0.ptau"), path("bare.ptau"));
    await zKey.newZKey(r1csFile, path("bare.ptau"), path("bare.zkey"));
    await zKey.contribute(path("bare.zkey"), path("only-phase-2.zkey"), "test", "random text");

    expect(hasContributions(await keyOf(path("0.zkey")))).toBe(false);
    // Without phase 1, tau and alpha are both 1. The first leaves points at infinity.
    await expect(keyOf(path("only-phase-2.zkey"))).rejects.toThrow("not a verifying key");
    expect(hasContributions(await keyOf(await makeZkey(curve, r1csFile, 1n)))).toBe(false);
  }));

test("a development key keeps its mark through a contribution, and only its alpha gives the mark", () =>
  withCurve(async (curve) => {
    writeFileSync(path("marked.zkey"), await makeZkey(curve, r1csFile, DEVELOPMENT_ALPHA));
    await zKey.contribute(path("marked.zkey"), path("washed.zkey"), "test", "random text");
    const unmarked = await makeZkey(curve, r1csFile, DEVELOPMENT_ALPHA + 1n);

    expect(await judge(path("washed.zkey"))).toEqual({
      verifies: true,
      development: true,
      contributions: true,
    });
    expect(await judge(unmarked)).toEqual({ verifies: true, development: false, contributions: true });
  }));
