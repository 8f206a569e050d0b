import { KNOWN_NETWORKS } from "@/lib/protocol/networks";
import type { Family, NetworkConfig } from "./config";

export type Preset = Required<
  Pick<NetworkConfig, "chainId" | "name" | "label" | "blockTimeMs" | "confirmations" | "family" | "tokens">
>;

// docs/networks.md gives the source of each figure. A test network takes those of its main network.
const ROWS: [labels: Record<string, string>, blockTimeMs: number, confirmations: number, family: Family][] = [
  [{ base: "Base", "base-sepolia": "Base Sepolia" }, 2000, 1, "ethereum"],
  [{ ethereum: "Ethereum", sepolia: "Sepolia" }, 12_000, 2, "ethereum"],
  [{ arbitrum: "Arbitrum One", "arbitrum-sepolia": "Arbitrum Sepolia" }, 250, 1, "arbitrum"],
  [{ optimism: "OP Mainnet", "optimism-sepolia": "OP Sepolia" }, 2000, 1, "ethereum"],
  [{ polygon: "Polygon", "polygon-amoy": "Polygon Amoy" }, 2000, 3, "polygon"],
  [{ avalanche: "Avalanche", "avalanche-fuji": "Avalanche Fuji" }, 1700, 0, "ethereum"],
  [{ "skale-base": "SKALE Base", "skale-base-sepolia": "SKALE Base Sepolia" }, 1000, 0, "skale"],
];

export const PRESETS: Preset[] = ROWS.flatMap(([labels, blockTimeMs, confirmations, family]) =>
  Object.entries(labels).map(([name, label]): Preset => {
    const { chainId, usdc } = KNOWN_NETWORKS.find((known) => known.name === name) ?? {};
    if (!chainId || !usdc?.domainName) throw new Error(`The USDC of ${name} is not known.`);
    const tokens: Preset["tokens"] = [
      {
        symbol: usdc.bridged ? "USDC.e" : "USDC",
        address: usdc.address,
        decimals: 6,
        domain: { name: usdc.domainName, version: "2" },
        signatures: usdc.bridged ? ["eip3009"] : ["eip3009", "eip2612"],
      },
    ];
    return { chainId, name, label, blockTimeMs, confirmations, family, tokens };
  }),
);
