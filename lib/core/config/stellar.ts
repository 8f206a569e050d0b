import { bytesToHex, concat, type Hex, keccak256, stringToHex } from "viem";
import { z } from "zod";
import { familyOf } from "@/lib/protocol/rail-family";
import {
  STELLAR_DECIMALS,
  STELLAR_NETWORKS,
  type StellarAsset,
  type StellarNetwork,
} from "@/lib/protocol/stellar/networks";
import { decodeStrKey } from "@/lib/protocol/stellar/strkey";
import type { Config, Network, StellarNetworkConfig, Token } from "./config";
import { ConfigError } from "./config-error";
import type { Variables } from "./environment";
import { key32 } from "./local-secrets";
import { readSecret } from "./read-file";

const httpUrl = z.url({ protocol: /^https?$/ });

/** An entry of `networks` in the METERLOCK_CONFIG file. */
export const stellarEntry = z
  .strictObject({
    preset: z.enum(STELLAR_NETWORKS.map(({ name }) => name)),
    label: z.string().optional(),
    rpcUrl: httpUrl,
    fallbackRpcUrls: z.array(httpUrl).max(10).default([]),
    publicRpcUrl: httpUrl.nullable().default(null),
    blockTimeMs: z.int().positive().default(5000),
    maxFee: z.int().min(50_000).max(100_000_000).default(200_000),
    channels: z.int().min(0).max(100).default(20),
  })
  .transform(({ preset, ...given }): StellarNetworkConfig => {
    const known = STELLAR_NETWORKS.find(({ name }) => name === preset) as StellarNetwork;
    return {
      ...given,
      known,
      id: known.id,
      name: known.name,
      label: given.label ?? known.label,
      local: false,
      confirmations: 0,
      tokens: [tokenOf(known.usdc)],
      floatingTokens: [tokenOf(known.xlm)],
      contracts: {},
    };
  });

/** The simulator borrows the test network's passphrase and USDC, so that unmodified clients accept it. */
export function simulatedStellar(port: number, blockTimeMs: number, relayerKey: Hex): Config["stellar"] {
  const key = keccak256(concat([relayerKey, stringToHex("stellar")]));
  const rpcUrl = `http://127.0.0.1:${port}`;
  const entry = { preset: "stellar-testnet", label: "Stellar (simulator)", rpcUrl, publicRpcUrl: rpcUrl };
  return { key, networks: [{ ...stellarEntry.parse({ ...entry, blockTimeMs, channels: 50 }), local: true }] };
}

export function readStellarConfig(source: Variables, listed: Network[]): Config["stellar"] {
  const networks = listed.filter(
    (network): network is StellarNetworkConfig => familyOf(network.id) === "stellar",
  );
  if (networks.length === 0) return null;
  const name = "METERLOCK_STELLAR_FEE_KEY";
  const text = readSecret(source, name);
  if (!text) throw new ConfigError(`${name} or ${name}_FILE is required with a Stellar network.`);
  const seed = decodeStrKey("S", text);
  const key = seed ? bytesToHex(seed) : key32.safeParse(text).data;
  if (!key) throw new ConfigError(`${name}: expected a Stellar secret key (S…), or 0x and 64 hex digits.`);
  return { key, networks };
}

function tokenOf({ code, contract }: StellarAsset): Token {
  return { symbol: code, address: contract, decimals: STELLAR_DECIMALS, signatures: [] };
}
