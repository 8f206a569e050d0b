import { readFileSync, writeFileSync } from "node:fs";
import type { Address } from "viem";
import { readConfigFile } from "@/lib/core/config/production";
import { writePrivateJson } from "@/lib/core/config/write-file";

/** Adds contracts and confidential tokens to the file's networks, by name. It is changed in place, to keep its owner and mode, after a copy. */
export function writeContracts(
  path: string,
  copy: string,
  byNetwork: Record<string, Record<string, Address>>,
  confidentialTokens: Record<string, object | undefined>,
): void {
  const { listed } = readConfigFile(path);
  const file = JSON.parse(readFileSync(path, "utf8").trim()) as { networks: { contracts?: object }[] };
  const changed = {
    ...file,
    networks: file.networks.map((entry, i) => {
      const name = listed[i]?.name ?? "";
      const [found, confidentialToken] = [byNetwork[name], confidentialTokens[name]];
      const token = confidentialToken && { confidentialToken };
      return found ? { ...entry, ...token, contracts: { ...found, ...entry.contracts } } : entry;
    }),
  };
  if (JSON.stringify(changed) === JSON.stringify(file)) return;
  writePrivateJson(copy, file);
  writeFileSync(path, `${JSON.stringify(changed, null, 2)}\n`, { flush: true });
}
