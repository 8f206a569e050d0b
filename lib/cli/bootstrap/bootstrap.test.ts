import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterEach, beforeEach, expect, test } from "vitest";
import { fingerprint } from "./fingerprint.mjs";
import { isInstalled } from "./install.mjs";
import { tryLock, withLock } from "./lock.mjs";
import { requireSupportedPlatform } from "./platform.mjs";
import { run } from "./run.mjs";

let folder;
beforeEach(() => void (folder = mkdtempSync(join(tmpdir(), "meterlock-bootstrap-"))));
afterEach(() => rmSync(folder, { recursive: true }));

function write(path, text) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

test("packages count as installed only when they match the lockfile", () => {
  const lock = (packages) => JSON.stringify({ packages });
  write("package-lock.json", lock({ "": {}, a: { version: "2" }, other: { version: "1", optional: true } }));
  expect(isInstalled(folder)).toBe(false);
  for (const [packages, expected] of [
    [{}, false],
    [{ a: { version: "1" } }, false],
    [{ a: { version: "2" } }, true],
  ]) {
    write("node_modules/.package-lock.json", lock(packages));
    expect(isInstalled(folder)).toBe(expected);
  }
});

test("a fingerprint follows contents and names, and ignores tests and rewrites", () => {
  const current = () => fingerprint(folder, ["src", "missing"]);
  write("src/a.ts", "1");
  const first = current();
  write("src/a.ts", "1");
  write("src/a.test.ts", "x");
  expect(current()).toBe(first);
  write("src/a.ts", "2");
  expect(current()).not.toBe(first);
  rmSync(join(folder, "src/a.ts"));
  write("src/b.ts", "1");
  expect(current()).not.toBe(first);
});

test("a lock names its holder, and opens when the holder is killed", async () => {
  const script = `import { tryLock } from "${new URL("lock.mjs", import.meta.url)}";
    tryLock(process.argv[1]); console.log("held"); process.stdin.resume();`;
  const holder = spawn(process.execPath, ["--input-type=module", "-e", script, folder]);
  await once(holder.stdout, "data");
  expect(tryLock(folder)).toEqual({ heldBy: holder.pid });
  holder.kill("SIGKILL");
  await once(holder, "exit");
  expect(tryLock(folder)).toHaveProperty("release");
});

test("work under one lock never overlaps", async () => {
  const events = [];
  const work = async () => {
    events.push("in");
    await sleep(20);
    events.push("out");
  };
  await Promise.all([withLock(folder, work), withLock(folder, work), withLock(folder, work)]);
  expect(events.join(" ")).toBe("in out in out in out");
});

test("a failing tool fails its task, with its output", async () => {
  const failing = run(process.execPath, ["-e", "console.log('the reason'); process.exit(3)"], {
    quiet: true,
  });
  await expect(failing).rejects.toThrow(/the reason\n.*exit code 3/);
});

test("an old Node.js and Windows are named", () => {
  expect(() => requireSupportedPlatform("20.18.3", "linux")).toThrow("20.19 or later");
  expect(() => requireSupportedPlatform("22.1.0", "win32")).toThrow("WSL");
  expect(() => requireSupportedPlatform("22.1.0", "darwin")).not.toThrow();
});
