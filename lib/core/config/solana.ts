import { ed25519 } from "@noble/curves/ed25519.js";
import { base58 } from "@scure/base";
import { concat, type Hex, keccak256, stringToHex, toHex } from "viem";
import { z } from "zod";
import {
  DEVNET_PYUSD,
  findSolanaNetwork,
  isSolanaAddress,
  SOLANA_DEVNET,
  SOLANA_NETWORKS,
  type SolanaNetwork,
} from "@/lib/protocol/solana/networks";
import type { Config, Network, Token } from "./config";
import { ConfigError } from "./config-error";
import type { Variables } from "./environment";
import { readSecret } from "./read-file";

const KEY = "METERLOCK_SOLANA_FEE_KEY";
const SLOT_MS = 400;

const httpUrl = z.url({ protocol: /^https?$/ });
const token = z
  .strictObject({
    symbol: z.string(),
    address: z.string().refine(isSolanaAddress, "expected a mint's address: 32 bytes in base58"),
    decimals: z.int().min(0).max(18),
  })
  .transform((entry): Token => ({ ...entry, signatures: [] }));

/** An entry of `networks` in the configuration file. */
export const solanaEntry = z
  .strictObject({
    preset: z.enum(SOLANA_NETWORKS.map(({ name }) => name)),
    label: z.string().optional(),
    rpcUrl: httpUrl,
    fallbackRpcUrls: z.array(httpUrl).max(10).default([]),
    publicRpcUrl: httpUrl.nullable().default(null),
    tokens: z.tuple([token], token).optional(),
  })
  .transform(({ preset, label, tokens, ...urls }): Network => {
    const usual = networkOf(findSolanaNetwork(preset) as SolanaNetwork);
    return { ...usual, ...urls, label: label ?? usual.label, tokens: tokens ?? usual.tokens };
  });

/** It borrows devnet's id and mints, so that unmodified clients accept it. */
export function localSolana(
  port: number,
  blockTimeMs: number,
  relayerKey: Hex,
  accountsPerDay: number | null = null,
): NonNullable<Config["solana"]> {
  const rpcUrl = `http://127.0.0.1:${port}`;
  const devnet = networkOf(SOLANA_DEVNET);
  const tokens: Network["tokens"] = [...devnet.tokens, dollar("PYUSD", DEVNET_PYUSD)];
  return {
    feePayerKey: keccak256(concat([relayerKey, stringToHex("solana")])),
    accountsPerDay,
    networks: [{ ...devnet, local: true, rpcUrl, publicRpcUrl: rpcUrl, blockTimeMs, tokens }],
  };
}

export function outsideSolana(networks: Network[], source: Variables, accountsPerDay = 25): Config["solana"] {
  return networks.length > 0 ? { feePayerKey: readSolanaKey(source), accountsPerDay, networks } : null;
}

/** The seed, given in hex, as a wallet exports it, or as `solana-keygen` writes it. */
function readSolanaKey(source: Variables): Hex {
  const text = readSecret(source, KEY);
  if (!text)
    throw new ConfigError(`${KEY} or ${KEY}_FILE is required with a Solana network in METERLOCK_CONFIG.`);
  if (/^0x[0-9a-f]{64}$/i.test(text)) return text as Hex;
  const pair = decodePair(text);
  const seed = pair.subarray(0, 32);
  if (pair.length === 64 && toHex(ed25519.getPublicKey(seed)) === toHex(pair.subarray(32)))
    return toHex(seed);
  throw new ConfigError(
    `${KEY}: expected a key pair of 64 bytes, in base58 or as a JSON array, or 0x and 64 hex digits.`,
  );
}

function decodePair(text: string): Uint8Array {
  try {
    return text.startsWith("[") ? Uint8Array.from(JSON.parse(text) as number[]) : base58.decode(text);
  } catch {
    // The decoders' own messages quote the text.
    return new Uint8Array();
  }
}

function networkOf({ id, name, label, usdc }: SolanaNetwork): Omit<Network, "rpcUrl" | "publicRpcUrl"> {
  const tokens: Network["tokens"] = [dollar("USDC", usdc)];
  return {
    id,
    name,
    label,
    local: false,
    blockTimeMs: SLOT_MS,
    confirmations: 0,
    tokens,
    floatingTokens: [],
    contracts: {},
  };
}

function dollar(symbol: string, address: string): Token {
  return { symbol, address, decimals: 6, signatures: [] };
}
