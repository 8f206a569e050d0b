import { readFileSync, writeFileSync } from "node:fs";
import type { Address } from "viem";
import { readConfigFile } from "@/lib/core/config/production";
import { writePrivateJson } from "@/lib/core/config/write-file";

/** Adds contracts to the file's networks, by name. It is changed in place, to keep its owner and mode, after a copy. */
export function writeContracts(
  path: string,
  copy: string,
  byNetwork: Record<string, Record<string, Address>>,
): void {
  const { listed } = readConfigFile(path);
  const file = JSON.parse(readFileSync(path, "utf8").trim()) as { networks: { contracts?: object }[] };
  const changed = {
    ...file,
    networks: file.networks.map((entry, i) => {
      const found = byNetwork[listed[i]?.name ?? ""];
      return found ? { ...entry, contracts: { ...found, ...entry.contracts } } : entry;
    }),
  };
  if (JSON.stringify(changed) === JSON.stringify(file)) return;
  writePrivateJson(copy, file);
  writeFileSync(path, `${JSON.stringify(changed, null, 2)}\n`, { flush: true });
}
