import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { root } from "@/lib/cli/bootstrap/checkout.mjs";
import { packageCommand } from "@/lib/cli/bootstrap/run.mjs";

const CASES = [
  ["lib/core/up.ts", 'import "@/lib/features/paywall/x";', "core may not import features"],
  ["lib/core/relative.ts", 'export * from "../features/paywall/x";', "core may not import features"],
  ["lib/core/dynamic.ts", 'await import("@/lib/cli/x");', "core may not import cli"],
  ["lib/core/type.ts", 'export type { X } from "@/lib/features/paywall/x";', "core may not import features"],
  ["lib/protocol/io.ts", 'import "fs";', "protocol runs in a browser"],
  ["lib/protocol/up.ts", 'import "@/lib/core/x";', "protocol may not import core"],
  ["lib/cli/page.ts", 'import "@/components/x";', "cli may not import components"],
  ["lib/sdk/value.ts", 'export { x } from "@/lib/core/x";', "sdk may import only types"],
  [
    "components/value.ts",
    'export { x } from "@/lib/features/paywall/x";',
    "components may import only types",
  ],
  ["lib/features/a/one.ts", 'import "@/lib/features/b/two";', "a → b → c → a"],
  ["lib/features/b/one.ts", 'import "@/lib/features/c/two";', "b → c → a → b"],
  ["lib/features/c/one.ts", 'import "../a/two";', "c → a → b → c"],
  ["lib/features/d/one.ts", 'import "@/lib/features/a/two";', null],
  ["lib/features/d/down.ts", 'import "@/lib/core/x";', null],
  ["components/type.ts", 'export type { X } from "@/lib/features/paywall/x";', null],
  ["lib/cli/down.ts", 'import "@/lib/features/paywall/x";', null],
  ["lib/core/up.test.ts", 'import "@/lib/features/paywall/x";', null],
];

const project = mkdtempSync(join(tmpdir(), "meterlock-lint-"));
let result;

beforeAll(() => {
  for (const path of [".oxlintrc.json", "lib/cli/lint"])
    cpSync(join(root, path), join(project, path), { recursive: true });
  for (const [file, source] of CASES) {
    mkdirSync(dirname(join(project, file)), { recursive: true });
    writeFileSync(join(project, file), source);
  }
  result = spawnSync(packageCommand("oxlint"), ["--format=json"], { cwd: project, encoding: "utf8" });
});
afterAll(() => rmSync(project, { recursive: true }));

test.each(CASES)("%s: %s", (file, _source, expected) => {
  const messages = JSON.parse(result.stdout)
    .diagnostics.filter(({ filename, code }) => filename === file && code.includes("import-direction"))
    .map(({ message }) => message);
  expect(messages).toEqual(expected ? [expect.stringContaining(expected)] : []);
});

test("a wrong import fails the lint", () => {
  expect(result.status).toBe(1);
});
