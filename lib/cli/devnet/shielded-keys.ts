import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildCircuit, circuitFolder } from "@/lib/cli/bootstrap/build-circuit.mjs";
import { KEY_FILES, readKeyFolder } from "@/lib/cli/shielded/key-folder";
import type { VerifyingKey } from "@/lib/protocol/shielded/verifying-key";

/** Each build makes other development keys, so a data folder keeps a copy of those that its pools were placed with. */
export async function ensureShieldedKeys(folder: string): Promise<VerifyingKey> {
  await buildCircuit();
  if (!existsSync(folder)) {
    const draft = `${folder}.draft`;
    rmSync(draft, { recursive: true, force: true });
    mkdirSync(draft, { recursive: true });
    for (const file of KEY_FILES)
      writeFileSync(join(draft, file), readFileSync(join(circuitFolder, file)), { flush: true });
    renameSync(draft, folder);
  }
  return readKeyFolder(folder);
}
