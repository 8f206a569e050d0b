import { setTimeout as sleep } from "node:timers/promises";
import { requireFreePort } from "@/lib/cli/bootstrap/free-port.mjs";
import type { Environment } from "@/lib/core/config/environment";
import { localPorts } from "@/lib/core/config/local";

/** A process that was killed a moment ago can still hold its port. */
const SECOND_TRY_MS = 500;

export async function requireFreePorts(env: Environment): Promise<void> {
  for (const [port, purpose] of portsNeeded(env)) {
    const check = (): Promise<void> => requireFreePort(port, purpose, env.port);
    await check().catch(() => sleep(SECOND_TRY_MS).then(check));
  }
}

export function portsNeeded(env: Environment): Map<number, string> {
  const ports = localPorts(env.port);
  const needed = new Map([[ports.web, "the web app"]]);
  if (env.configFile) return needed;
  if (!env.databaseUrl) needed.set(ports.postgres, "PostgreSQL");
  needed.set(ports.demoApi, "the demo API");
  for (const port of ports.chains) needed.set(port, "a local chain");
  if (env.bite) for (const port of [ports.bite, ports.biteNode]) needed.set(port, "the local BITE chain");
  if (env.solana) needed.set(ports.solana, "the local Solana chain");
  if (env.stellar) needed.set(ports.stellar, "the Stellar simulator");
  if (env.committee) for (const port of ports.committee) needed.set(port, "a committee member");
  return needed;
}
