import type { NetworkConfig } from "@/lib/core/config/config";
import { type Instance, startInstance } from "../harness/instance";
import { runApart } from "./run-apart";
import { type Row, SIDES, type Side } from "./scenario";

export type Site = { url: string; databaseUrl: string; networks: NetworkConfig[] };

/** Each size of pool has a database of its own: in a shared one, a scan of a whole table would cost both the same. */
export async function shielded(): Promise<Row[]> {
  const instances: Instance[] = [];
  const sites = {} as Record<Side, Site>;
  try {
    for (const side of SIDES) {
      const instance = await startInstance({ env: { METERLOCK_BLOCK_TIME: "1", METERLOCK_SHIELDED: "on" } });
      instances.push(instance);
      const { databaseUrl, networks } = instance.config;
      sites[side] = { url: instance.url, databaseUrl, networks };
    }
    const job = JSON.stringify(sites, (_, value) => (typeof value === "bigint" ? String(value) : value));
    return await runApart<Row[]>("shielded-child", job);
  } finally {
    await Promise.all(instances.map((instance) => instance.stop()));
  }
}
