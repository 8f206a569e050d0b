import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { root } from "./checkout.mjs";
import { StartError } from "./start-error.mjs";

/**
 * The real binary. The packages' own launchers drop its exit code, so failing tests would pass.
 * @param {"forge" | "anvil"} tool
 * @returns {string}
 */
export function foundryBinary(tool) {
  const name = `@foundry-rs/${tool}-${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;
  try {
    return join(
      dirname(createRequire(join(root, "package.json")).resolve(`${name}/package.json`)),
      "bin",
      tool,
    );
  } catch {
    throw new StartError(`${name} is not installed. Run "npm ci --include=optional" and try again.`);
  }
}
