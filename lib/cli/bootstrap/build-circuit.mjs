// The tools here are GPL, so they run as programs of their own and are bundled only into the worker.
import { copyFileSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { DEVELOPMENT_ALPHA } from "../../protocol/shielded/development-alpha.mjs";
import { buildIfChanged, bundle } from "./build.mjs";
import { root } from "./checkout.mjs";
import { packageCommand, run } from "./run.mjs";

const FOLDER = "dist/shielded";
export const circuitFolder = join(root, FOLDER);

/** @type {(...names: string[]) => string[]} */
const versionsOf = (...names) => names.map((name) => `node_modules/${name}/package.json`);

/**
 * Writes spend.wasm, spend.r1cs, development keys for them, and the browser's worker.js.
 * @returns {Promise<void>}
 */
export async function buildCircuit() {
  await compileCircuit();
  await buildDevelopmentKeys();
  await buildWorker();
}

/** @returns {Promise<void>} */
function compileCircuit() {
  const inputs = ["prover/circuits"];
  const tools = versionsOf("circom2", "circomlib");
  return buildIfChanged({ name: "circuit", output: `${FOLDER}/spend.wasm`, inputs, tools }, async () => {
    const draft = join(circuitFolder, "draft");
    mkdirSync(draft, { recursive: true });
    const flags = ["--O2", "--r1cs", "--wasm", "-l", "node_modules", "-o", draft];
    await run(packageCommand("circom2"), ["prover/circuits/main.circom", ...flags], { quiet: true });
    renameSync(join(draft, "main.r1cs"), join(circuitFolder, "spend.r1cs"));
    renameSync(join(draft, "main_js/main.wasm"), join(circuitFolder, "spend.wasm"));
    rmSync(draft, { recursive: true });
  });
}

/** @returns {Promise<void>} */
function buildDevelopmentKeys() {
  const inputs = [`${FOLDER}/spend.r1cs`, "prover/setup", "lib/protocol/shielded/development-alpha.mjs"];
  const target = {
    name: "proving-key",
    output: `${FOLDER}/spend.zkey`,
    inputs,
    tools: versionsOf("snarkjs"),
  };
  return buildIfChanged(target, () => writeKeys(circuitFolder, DEVELOPMENT_ALPHA));
}

/** @returns {Promise<void>} */
export function buildWorker() {
  const inputs = ["worker", "index", "curve", "load-files"].map((name) => `prover/${name}.mjs`);
  const target = { name: "prover", output: `${FOLDER}/worker.js`, inputs, tools: versionsOf("snarkjs") };
  return buildIfChanged(target, () =>
    bundle("prover/worker.mjs", join(circuitFolder, "worker.js"), {
      platform: "browser",
      format: "iife",
      target: "es2022",
      sourcemap: false,
      minify: true,
      banner: { js: "/*! meterlock-prover, with snarkjs. GPL-3.0. The source is in Meterlock's prover/. */" },
    }),
  );
}

/**
 * @param {string} folder
 * @param {bigint} alpha
 * @returns {Promise<void>}
 */
function writeKeys(folder, alpha) {
  return run(process.execPath, ["prover/setup/make-keys.mjs", folder, String(alpha)], { quiet: true });
}

/**
 * Fills a folder with the circuit and fresh keys. With another alpha than the development one, tests get a stand-in
 * for a ceremony's keys.
 * @param {string} folder
 * @param {bigint} alpha
 * @returns {Promise<void>}
 */
export async function makeKeys(folder, alpha) {
  await compileCircuit();
  mkdirSync(folder, { recursive: true });
  for (const file of ["spend.wasm", "spend.r1cs"])
    copyFileSync(join(circuitFolder, file), join(folder, file));
  await writeKeys(folder, alpha);
}
