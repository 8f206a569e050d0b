import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { build, transformSync } from "esbuild";
import { onTestFinished } from "vitest";
import { buildEntryPoints, buildTypes } from "@/lib/cli/bootstrap/build-package.mjs";
import { root } from "./build";
import { type Command, startCommand } from "./command";
import type { Block } from "./doc-blocks";
import { BIN, type Ran, runCommand } from "./run-command";

type Variables = Record<string, string>;

const FROM_ROOT = ["react", "react-dom", "viem", "@types/node", "@types/react"];
const FROM_E2E = ["express", "fastify", "hono", "@hono/node-server", "@types/express"];
const PRELOAD = pathToFileURL(join(root, "e2e/harness/loopback-only.mjs")).href;

/** A reader's project, in which `meterlock/…` resolves through the package's `exports` to what is built. */
export class DocProject {
  readonly folder = mkdtempSync(join(tmpdir(), "meterlock-samples-"));

  static async create(): Promise<DocProject> {
    await buildEntryPoints();
    await buildTypes();
    const project = new DocProject();
    project.write("package.json", JSON.stringify({ private: true, type: "module" }));
    project.link("meterlock", root);
    project.link(".bin/meterlock", BIN);
    for (const name of FROM_ROOT) project.link(name, join(root, "node_modules", name));
    for (const name of FROM_E2E) project.link(name, join(root, "e2e/node_modules", name));
    return project;
  }

  write(name: string, text: string): string {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    return path;
  }

  /** Errors are reported under each block's page and line. */
  typeCheck(blocks: Block[]): Promise<Ran> {
    const files = blocks.map(({ page, line, language, code }) =>
      this.write(`${page}.${line}.${language}`, code),
    );
    const compilerOptions = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      verbatimModuleSyntax: true,
      target: "es2022",
      module: "nodenext",
      jsx: "react-jsx",
      types: ["node"],
    };
    this.write("tsconfig.json", JSON.stringify({ compilerOptions, files }));
    return runCommand(join(root, "node_modules/.bin/tsc"), [], { cwd: this.folder });
  }

  /** Starts a TypeScript program, which ends with the test at the latest. */
  start(source: string, env: Variables): Command {
    const file = this.write("sample.js", transformSync(source, { loader: "ts" }).code);
    const variables = { XDG_CONFIG_HOME: this.folder, ...env };
    const program = startCommand(process.execPath, ["--import", PRELOAD, file], variables, this.folder);
    onTestFinished(async () => void (await program.signal("SIGKILL")));
    return program;
  }

  /** Runs a shell script, and gives its output. A failed command or an unset variable is an error. */
  async bash(script: string, env: Variables = {}, cwd = this.folder): Promise<string> {
    const PATH = [join(this.folder, "node_modules/.bin"), process.env.PATH].join(delimiter);
    const { code, stdout, stderr } = await runCommand("bash", ["-euo", "pipefail", "-c", script], {
      cwd,
      env: { PATH, no_proxy: "*", ...env },
    });
    if (code !== 0) throw new Error(`The script exited with ${code}:\n${stdout}${stderr}`);
    return stdout;
  }

  async bundleForBrowser(contents: string): Promise<string> {
    const { outputFiles } = await build({
      stdin: { contents, loader: "tsx", resolveDir: this.folder },
      bundle: true,
      format: "esm",
      jsx: "automatic",
      write: false,
      logLevel: "silent",
    });
    return outputFiles[0]?.text ?? "";
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  private link(name: string, target: string): void {
    const path = join(this.folder, "node_modules", name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(target, path);
  }
}

/** What a program printed, once it has ended well. */
export async function outputOf(program: Command): Promise<string> {
  const code = await program.exited;
  if (code !== 0) throw new Error(`The sample exited with ${code}:\n${program.output()}`);
  return program.output();
}
