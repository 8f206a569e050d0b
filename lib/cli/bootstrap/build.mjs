import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { memberBundle, root, serverBundle, solanaBundle, stellarBundle } from "./checkout.mjs";
import { fingerprint } from "./fingerprint.mjs";
import { foundryBinary } from "./foundry.mjs";
import { INLINE_PACKAGES } from "./inline-packages.mjs";
import { withLock } from "./lock.mjs";
import { step } from "./progress.mjs";
import { packageCommand, run } from "./run.mjs";

/**
 * Builds unless `output` exists and was made from the same inputs. Of several callers, one builds.
 * @param {{name: string, output: string, inputs: string[], tools?: string[]}} target `tools` are files that name the versions it is built with
 * @param {() => Promise<void>} build
 * @returns {Promise<void>}
 */
export async function buildIfChanged({ name, output, inputs, tools = ["package-lock.json"] }, build) {
  const stamp = join(root, dirname(output), `${name}.sha256`);
  const wanted = fingerprint(root, [...inputs, ...tools, "lib/cli/bootstrap/build.mjs"]);
  /** @type {() => boolean} */
  const isCurrent = () =>
    existsSync(join(root, output)) && existsSync(stamp) && readFileSync(stamp, "utf8") === wanted;
  if (isCurrent()) return;
  await step(`Build the ${name}`, () =>
    withLock(join(root, "dist/locks", name), async () => {
      if (isCurrent()) return;
      rmSync(stamp, { force: true });
      await build();
      writeFileSync(stamp, wanted);
    }),
  );
}

/**
 * Bundles our own code into one file, and swaps it in whole so that no reader sees half of it.
 * @param {string} entry
 * @param {string} outfile
 * @param {import("esbuild").BuildOptions} [packages] what to do with packages, which by default stay outside
 * @returns {Promise<void>}
 */
export async function bundle(entry, outfile, packages = { packages: "external" }) {
  const { build } = await import("esbuild");
  const { outputFiles = [] } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    outfile,
    tsconfig: "tsconfig.json",
    bundle: true,
    platform: "node",
    format: "esm",
    target: "node20",
    sourcemap: true,
    write: false,
    ...packages,
  });
  mkdirSync(dirname(outfile), { recursive: true });
  for (const { path, contents } of outputFiles) {
    writeFileSync(`${path}.${process.pid}`, contents);
    renameSync(`${path}.${process.pid}`, path);
  }
}

/** @returns {Promise<void>} */
export function buildServer() {
  const target = { name: "server", output: "dist/meterlock.mjs", inputs: ["lib", "tsconfig.json"] };
  return buildIfChanged(target, async () => {
    await bundle("lib/cli/devnet/member-main.ts", memberBundle, INLINE_PACKAGES);
    await bundle("lib/cli/devnet/solana/main.ts", solanaBundle, INLINE_PACKAGES);
    await bundle("lib/cli/devnet/stellar/main.ts", stellarBundle, INLINE_PACKAGES);
    await bundle("lib/cli/main.ts", serverBundle, INLINE_PACKAGES);
  });
}

/** @returns {Promise<void>} */
export function buildContracts() {
  const inputs = ["contracts/src", "contracts/test", "contracts/solc.mjs", "foundry.toml"];
  // Not the whole lockfile, so that the contracts in a tarball are still current once it is unpacked.
  const tools = ["solc", "@foundry-rs/forge", "@openzeppelin/contracts"].map(
    (name) => `node_modules/${name}/package.json`,
  );
  return buildIfChanged({ name: "contracts", output: "contracts/out/build-info", inputs, tools }, () =>
    run(foundryBinary("forge"), ["build", "--skip", "*.t.sol"], { quiet: true }),
  );
}

/** @returns {Promise<void>} */
export function buildPages() {
  const configs = ["next.config.ts", "postcss.config.mjs", "tsconfig.json"];
  const inputs = ["app", "components", "public", "lib/protocol", "lib/sdk", ...configs];
  const env = { NEXT_TELEMETRY_DISABLED: "1", NODE_ENV: "production" };
  return buildIfChanged({ name: "pages", output: ".next/BUILD_ID", inputs }, () =>
    run(packageCommand("next"), ["build"], { env, quiet: true }),
  );
}
