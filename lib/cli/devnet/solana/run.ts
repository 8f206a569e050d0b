import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { hexToBytes } from "viem";
import { solanaBundle } from "@/lib/cli/bootstrap/checkout.mjs";
import { startChild } from "@/lib/cli/processes/child";
import { keepRunning, type Stoppable } from "@/lib/cli/processes/keep-running";
import { createRpc } from "@/lib/core/chain/rpc";
import type { Config } from "@/lib/core/config/config";
import { signerFromSeed } from "@/lib/core/rails/solana/keys";
import type { ChainSettings } from "./server";

/** The local Solana chain, if it is on. */
export function runSolana(dataDir: string, { solana }: Pick<Config, "solana">): Promise<Stoppable>[] {
  if (!solana) return [];
  const feePayer = signerFromSeed(hexToBytes(solana.feePayerKey)).address;
  const folder = join(dataDir, "chains/solana");
  mkdirSync(folder, { recursive: true });
  return solana.networks.map(({ label, rpcUrl, blockTimeMs }) =>
    keepRunning(label, async () => {
      const port = Number(new URL(rpcUrl).port);
      const settings: ChainSettings = { journal: join(folder, "journal.jsonl"), port, blockTimeMs, feePayer };
      const child = await startChild(process.execPath, [solanaBundle, JSON.stringify(settings)], {
        name: "chain-solana",
        dataDir,
        stopSignal: "SIGTERM",
      });
      const { rpc, close } = createRpc(label, rpcUrl);
      await child
        .waitUntil(async () => (await rpc({ method: "getHealth" } as never)) === "ok")
        .finally(close);
      return child;
    }),
  );
}
