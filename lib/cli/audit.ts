import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { INVARIANTS, type Violation } from "@/lib/core/audit/check";
import { runAudit } from "@/lib/core/audit/run-audit";
import type { Config } from "@/lib/core/config/config";
import { createCore } from "@/lib/core/core";
import { auditLedger } from "@/lib/core/ledger/audit";
import { auditRelayer } from "@/lib/core/relayer/audit";
import { auditSecrets } from "@/lib/core/vault/audit";
import { floatSecrets } from "@/lib/features/bridge/float/wallets";
import { walletSecrets } from "@/lib/features/metered/audit";
import { featuresFor } from "./features";

const SHOWN_PER_INVARIANT = 20;

/** Checks the database against the chains and prints the result. Returns whether every invariant holds. */
export async function audit(config: Config, options: { json: boolean; dataDir: string }): Promise<boolean> {
  const core = createCore({ ...config, logLevel: "silent" });
  try {
    await core.vault.unlock();
    const violations = await runAudit(core, [
      auditLedger,
      auditRelayer,
      ...featuresFor(config).flatMap((feature) => feature.checks ?? []),
      auditSecrets(
        async (db) => [...(await walletSecrets(core, db)), ...(await floatSecrets(core, db))],
        config.local ? logFiles(options.dataDir) : [],
      ),
    ]);
    const ok = violations.length === 0;
    process.stdout.write(`${options.json ? JSON.stringify({ ok, violations }) : report(violations)}\n`);
    return ok;
  } finally {
    await core.close();
  }
}

function logFiles(dataDir: string): string[] {
  return [dataDir, join(dataDir, "logs")]
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((path) => /\.log(\.\w+)?$/.test(path));
}

function report(violations: Violation[]): string {
  const lines = Object.entries(INVARIANTS).flatMap(([invariant, title]) => {
    const details = violations
      .filter((violation) => violation.invariant === invariant)
      .map(({ detail }) => `        ${detail}`);
    return [
      `${details.length > 0 ? "FAILED" : "ok    "}  ${title}`,
      ...details.slice(0, SHOWN_PER_INVARIANT),
    ];
  });
  return [
    ...lines,
    violations.length === 0 ? "Audit passed." : `Audit failed: ${violations.length} violations.`,
  ].join("\n");
}
