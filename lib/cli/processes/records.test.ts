import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { identityOf } from "@/lib/cli/bootstrap/process-identity.mjs";
import { clearOrphans, recordProcess } from "./records";

test("an orphan is ended, and a stranger that took over a recorded id is not", async () => {
  const dataDir = mkdtempSync(join(tmpdir(), "meterlock-records-"));
  const [orphan, stranger] = [spawn("cat"), spawn("cat")];
  onTestFinished(() => {
    stranger.kill();
    rmSync(dataDir, { recursive: true });
  });
  const orphanExit = once(orphan, "exit");
  recordProcess(dataDir, "orphan", orphan.pid);
  writeFileSync(join(dataDir, "run/gone"), `${stranger.pid}-anEarlierStart`);

  expect(await clearOrphans(dataDir)).toEqual(["orphan"]);
  expect(await orphanExit).toEqual([null, "SIGKILL"]);
  expect(identityOf(stranger.pid)).not.toBeNull();
});
