import { createHash } from "node:crypto";
import { createReadStream, existsSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { projectRoot } from "@/lib/core/config/project-root";
import type { Core } from "@/lib/core/core";
import { notFound } from "@/lib/core/http/errors";
import type { Reply } from "@/lib/core/http/message";
import { PROVER_WORKER_POLICY } from "@/lib/core/http/page-policy";
import { CIRCUIT_PATH, type CircuitUrls, PROVER_WORKER_PATH } from "@/lib/protocol/shielded/api";
import { isDevelopmentKey, parseVerifyingKey } from "@/lib/protocol/shielded/verifying-key";
import { refusal } from "./errors";

export const IMMUTABLE = "public, max-age=31536000, immutable";

const VERIFYING_KEY = "verification_key.json";
const WORKER = "worker.js";
const TYPES = new Map([
  ["spend.wasm", "application/wasm"],
  ["spend.zkey", "application/octet-stream"],
  [VERIFYING_KEY, "application/json"],
  [WORKER, "text/javascript; charset=utf-8"],
]);

type Circuit = { folder: string; version: string; development: boolean; urls: CircuitUrls };

const circuits = new WeakMap<Core, Circuit>();

/** The keys' URLs carry a hash of the verifying key, so that a browser can keep them for good. */
export async function readCircuit(core: Core): Promise<Circuit> {
  const known = circuits.get(core);
  if (known) return known;
  const { shieldedKeys: folder, origin } = core.config;
  if (!folder) throw refusal("no_shielded_pool", "This instance has no keys for a shielded pool.");
  const text = await readFile(join(folder, VERIFYING_KEY), "utf8");
  const version = createHash("sha256").update(text).digest("hex").slice(0, 16);
  const urlOf = (file: string): string => `${origin}${CIRCUIT_PATH}/${file}?v=${version}`;
  const circuit = {
    folder,
    version,
    development: isDevelopmentKey(parseVerifyingKey(JSON.parse(text))),
    urls: {
      wasm: urlOf("spend.wasm"),
      zkey: urlOf("spend.zkey"),
      verificationKey: urlOf(VERIFYING_KEY),
      worker: origin + PROVER_WORKER_PATH,
    },
  };
  circuits.set(core, circuit);
  return circuit;
}

export async function serveCircuitFile(core: Core, file: string, asked: string | undefined): Promise<Reply> {
  const type = TYPES.get(file);
  if (!type) throw notFound("file of the circuit");
  const { folder, version } = await readCircuit(core);
  // The worker belongs to this build, and the keys to the pool.
  const path = join(file === WORKER ? join(projectRoot, "dist", "shielded") : folder, file);
  if (!existsSync(path)) throw notFound("file of the circuit");
  return {
    status: 200,
    headers: {
      "content-type": type,
      "content-length": String((await stat(path)).size),
      "cache-control": file !== WORKER && asked === version ? IMMUTABLE : "no-cache",
      ...(file === WORKER && { "content-security-policy": PROVER_WORKER_POLICY }),
    },
    body: createReadStream(path),
  };
}
