import { join } from "node:path";
import { ed25519 } from "@noble/curves/ed25519.js";
import { hexToBytes } from "viem";
import { stellarBundle } from "@/lib/cli/bootstrap/checkout.mjs";
import { startChild } from "@/lib/cli/processes/child";
import { keepRunning, type Stoppable } from "@/lib/cli/processes/keep-running";
import type { Config } from "@/lib/core/config/config";
import { encodeStrKey } from "@/lib/protocol/stellar/strkey";

/** Starts nothing if Stellar is off. */
export function runStellarSimulator(dataDir: string, { stellar }: Config): Promise<Stoppable>[] {
  if (!stellar) return [];
  const feeAccount = encodeStrKey("G", ed25519.getPublicKey(hexToBytes(stellar.key)));
  return stellar.networks.map(({ label, rpcUrl, blockTimeMs }) =>
    keepRunning(label, async () => {
      const args = [
        join(dataDir, "chains/stellar.jsonl"),
        new URL(rpcUrl).port,
        String(blockTimeMs),
        feeAccount,
      ];
      const options = { name: "chain-stellar", dataDir, stopSignal: "SIGTERM" } as const;
      const child = await startChild(process.execPath, [stellarBundle, ...args], options);
      await child.waitUntil(async () => (await fetch(`${rpcUrl}/ledgers?limit=1`)).ok);
      return child;
    }),
  );
}
