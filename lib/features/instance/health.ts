import { setTimeout as sleep } from "node:timers/promises";
import { sql } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import { ApiError, RETRY_SOON } from "@/lib/core/http/errors";

const PROBE_TIMEOUT_MS = 3000;

/** Gives every part's state, or throws a 503 that names those not ready. Causes stay in the log. */
export async function checkHealth(core: Core): Promise<Record<string, string>> {
  const probe = (work: PromiseLike<unknown>): Promise<boolean> =>
    Promise.race([
      work.then(
        () => true,
        () => false,
      ),
      sleep(PROBE_TIMEOUT_MS, false, { ref: false }),
    ]);
  const states = await Promise.all([
    probe(core.background.db.execute(sql`select 1`)).then((ready) => ["database", ready] as const),
    ...core.evm.map(({ chain }) =>
      probe(chain.rpc({ method: "eth_blockNumber" })).then(
        (ready) => [`chain ${chain.network.id}`, ready] as const,
      ),
    ),
    ...core.stations.map((station) =>
      probe(station.probe()).then((ready) => [`chain ${station.rail.network.id}`, ready] as const),
    ),
    ...[...core.loops].map(([name, loop]) => [name, !loop.failure()] as const),
  ]);
  const parts = Object.fromEntries(states.map(([name, ready]) => [name, ready ? "ok" : "failing"]));
  const failing = states.filter(([, ready]) => !ready).map(([name]) => name);
  if (failing.length === 0) return parts;
  throw new ApiError(503, "not_ready", `Not ready: ${failing.join(", ")}.`, {
    ...RETRY_SOON,
    fields: { parts },
  });
}
