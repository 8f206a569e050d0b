import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildIfChanged } from "./build.mjs";
import { readManifest, root } from "./checkout.mjs";
import { linkDeclarations } from "./link-declarations.mjs";
import { packageCommand, run } from "./run.mjs";

const SCRIPTS = "dist/package";
const TYPES = "dist/types";
const COMMANDS = "cli/commands/main";
const INPUTS = ["lib", "package.json", "tsconfig.json"];

/** npm leaves a package-lock.json out of a package. */
export const CARRIED_LOCKFILE = `${SCRIPTS}/gateway-lock.json`;
export const commandsBundle = join(root, SCRIPTS, `${COMMANDS}.js`);

/** @returns {string[]} the sources of package.json's `exports`, from `lib` and without their extension */
function entryPoints() {
  return Object.values(readManifest().exports).flatMap((target) =>
    typeof target === "string" ? [] : [target.default.slice(`./${SCRIPTS}/`.length, -".js".length)],
  );
}

/**
 * Builds a folder beside its place and then moves it there, so that nothing of an older build is packed.
 * @param {string} folder
 * @param {(draft: string) => Promise<void>} build
 * @returns {Promise<void>}
 */
async function replaceFolder(folder, build) {
  const draft = join(root, `${folder}.new`);
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  await build(draft);
  rmSync(join(root, folder), { recursive: true, force: true });
  renameSync(draft, join(root, folder));
}

/**
 * The SDK and the client commands. They share chunks, so an error's class is the same from every entry point.
 * @returns {Promise<void>}
 */
export function buildEntryPoints() {
  return buildIfChanged({ name: "package", output: CARRIED_LOCKFILE, inputs: INPUTS }, () =>
    replaceFolder(SCRIPTS, async (draft) => {
      const { build } = await import("esbuild");
      await build({
        absWorkingDir: root,
        entryPoints: [...entryPoints(), COMMANDS].map((entry) => ({ in: `./lib/${entry}`, out: entry })),
        outdir: draft,
        chunkNames: "chunks/[name]-[hash]",
        tsconfig: "tsconfig.json",
        bundle: true,
        splitting: true,
        packages: "external",
        platform: "neutral",
        format: "esm",
        target: "es2022",
        logLevel: "error",
      });
      cpSync(join(root, "package-lock.json"), join(draft, "gateway-lock.json"));
      markAsClientCode(join(draft, "sdk/react/index.js"));
    }),
  );
}

/**
 * A bundler drops this directive, and React's server components need it.
 * @param {string} file
 * @returns {void}
 */
function markAsClientCode(file) {
  const code = readFileSync(file, "utf8");
  if (!code.startsWith('"use client"')) writeFileSync(file, `"use client";\n${code}`);
}

/** @returns {Promise<void>} */
export function buildTypes() {
  return buildIfChanged({ name: "types", output: `${TYPES}/sdk`, inputs: INPUTS }, () =>
    replaceFolder(TYPES, async (draft) => {
      const emitted = join(draft, "emitted");
      const project = join(draft, "tsconfig.json");
      const compilerOptions = {
        noEmit: false,
        incremental: false,
        declaration: true,
        emitDeclarationOnly: true,
        rootDir: join(root, "lib"),
        outDir: emitted,
      };
      const include = entryPoints().flatMap((entry) =>
        [".ts", ".tsx"].map((end) => join(root, "lib", entry + end)),
      );
      writeFileSync(
        project,
        JSON.stringify({ extends: join(root, "tsconfig.json"), compilerOptions, include }),
      );
      await run(packageCommand("tsc"), ["--project", project], { quiet: true });
      linkDeclarations(emitted, draft, entryPoints());
      for (const path of [emitted, project]) rmSync(path, { recursive: true });
    }),
  );
}
