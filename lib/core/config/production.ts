import { dirname, resolve } from "node:path";
import { getAddress, type Hex, isAddress } from "viem";
import { z } from "zod";
import { InvalidAmountError, parseUsd } from "@/lib/protocol/money";
import { familyOf } from "@/lib/protocol/rail-family";
import { type Config, FAMILIES, type Network, type NetworkConfig, TOKEN_SIGNATURES } from "./config";
import { ConfigError } from "./config-error";
import { refuseDevelopmentKeys } from "./development-keys";
import { type Environment, guardsOf, type Variables } from "./environment";
import { MULTICALL3 } from "./local";
import { key32 } from "./local-secrets";
import { isPlain, readKmsSettings, readLostMasterKeys, readMasterKeys } from "./master-keys";
import { PRESETS } from "./presets";
import { readJsonFile, readSecret } from "./read-file";
import { outsideSolana, solanaEntry } from "./solana";
import { readStellarConfig, stellarEntry } from "./stellar";

const address = z
  .string()
  .refine(isAddress, "expected an address with a right checksum")
  .transform((text) => getAddress(text));
const httpUrl = z.url({ protocol: /^https?$/ });

const token = z.strictObject({
  symbol: z.string(),
  address,
  decimals: z.int().min(0).max(18),
  domain: z.strictObject({ name: z.string(), version: z.string() }),
  signatures: z.array(z.enum(TOKEN_SIGNATURES)).default(["eip3009"]),
});

export const usdText = z.string().refine((text) => {
  try {
    return parseUsd(text) > 0n;
  } catch (error) {
    if (error instanceof InvalidAmountError) return false;
    throw error;
  }
}, 'expected dollars above 0, such as "0.25"');

const network = z
  .strictObject({
    chainId: z.int().positive(),
    name: z.string().toLowerCase(),
    label: z.string().optional(),
    rpcUrl: httpUrl,
    fallbackRpcUrls: z.array(httpUrl).max(10).default([]),
    publicRpcUrl: httpUrl.nullable().default(null),
    family: z.enum(FAMILIES).optional(),
    bite: z.boolean().optional(),
    blockTimeMs: z.int().positive(),
    confirmations: z.int().min(0),
    tokens: z.tuple([token], token),
    floatingTokens: z.array(token.extend({ usdPrice: usdText.optional() })).default([]),
    confidentialToken: token
      .extend({
        signatures: z.tuple([z.literal("eip3009")]).default(["eip3009"]),
        confidential: z.literal(true).default(true),
      })
      .optional(),
    contracts: z.record(z.string(), address).default({}),
  })
  .refine(
    ({ confidentialToken, contracts }) =>
      !confidentialToken || confidentialToken.address === contracts.confidentialToken,
    {
      path: ["confidentialToken", "address"],
      message: "expected the address of contracts.confidentialToken",
    },
  )
  .refine(
    ({ tokens, floatingTokens, contracts }) =>
      [...tokens, ...floatingTokens].every((listed) => listed.address !== contracts.confidentialToken),
    {
      path: ["contracts", "confidentialToken"],
      message: "its balances cannot be read, so list it as confidentialToken and not among the tokens",
    },
  )
  .transform((entry) => ({
    ...entry,
    id: `eip155:${entry.chainId}`,
    label: entry.label ?? entry.name,
    family: entry.family ?? PRESETS.find(({ chainId }) => chainId === entry.chainId)?.family,
    local: false,
    contracts: { multicall3: MULTICALL3, ...entry.contracts } as const,
  }));

const presetOrNetwork = z
  .looseObject({ preset: z.enum(PRESETS.map(({ name }) => name)).optional() })
  .transform(({ preset, ...given }, context): unknown => {
    const found = PRESETS.find(({ name }) => name === preset);
    if (found && "chainId" in given && given.chainId !== found.chainId)
      context.addIssue({
        code: "custom",
        path: ["chainId"],
        message: `the preset ${preset} is chain ${found.chainId}`,
      });
    return { ...found, ...given };
  })
  .pipe(network);

/** A network outside the EVM is named by its preset. */
const anyNetwork = z.unknown().transform((entry, context): Network => {
  const preset = (entry as { preset?: unknown } | null)?.preset;
  const family = familyOf(typeof preset === "string" ? preset : "");
  const parsed = { evm: presetOrNetwork, solana: solanaEntry, stellar: stellarEntry }[family].safeParse(
    entry,
  );
  for (const { path, message } of parsed.error?.issues ?? [])
    context.addIssue({ code: "custom", path, message });
  return parsed.data ?? z.NEVER;
});

const configFile = z.strictObject({
  networks: z.array(anyNetwork).min(1),
  rosterFile: z.string().optional(),
});

/** `networks` are the EVM's. `listed` are all of them, in the file's order. */
type FromFile = Pick<Config, "networks" | "rosterFile"> & { listed: Network[] };

export function readConfigFile(path: string): FromFile {
  const { networks: listed, rosterFile } = readJsonFile(path, configFile);
  const networks = listed.filter((entry): entry is NetworkConfig => familyOf(entry.id) === "evm");
  if (networks.length === 0) throw new ConfigError(`${path} must list at least one EVM network.`);
  const again = listed.find(
    ({ id }, i) => familyOf(id) !== "evm" && listed.findIndex((one) => one.id === id) < i,
  );
  if (again) throw new ConfigError(`${path} lists ${again.name} twice.`);
  return { listed, networks, rosterFile: rosterFile ? resolve(dirname(path), rosterFile) : null };
}

export function readOutsideChains(env: Environment, path: string): FromFile & Pick<Config, "databaseUrl"> {
  if (!env.databaseUrl) throw new ConfigError("DATABASE_URL is required with METERLOCK_CONFIG.");
  return { databaseUrl: env.databaseUrl, ...readConfigFile(path) };
}

export function productionConfig(env: Environment, path: string, source: Variables): Config {
  const { listed, ...outside } = readOutsideChains(env, path);
  const solanaNetworks = listed.filter(({ id }) => familyOf(id) === "solana");
  const solana = outsideSolana(solanaNetworks, source, env.solanaAccountsPerDay);
  const stellar = readStellarConfig(source, listed);
  const masterKeys = readMasterKeys(source);
  const relayerKeys = readKeys(source, "METERLOCK_RELAYER_KEY");
  refuseDevelopmentKeys(env.dataDir, {
    // The later ones only open what they once sealed.
    METERLOCK_MASTER_KEY: masterKeys.slice(0, 1).filter(isPlain),
    METERLOCK_RELAYER_KEY: relayerKeys,
    METERLOCK_SOLANA_FEE_KEY: solana ? [solana.feePayerKey] : [],
    METERLOCK_STELLAR_FEE_KEY: stellar ? [stellar.key] : [],
  });
  const [relayerKey, ...spareRelayerKeys] = relayerKeys;
  return {
    port: env.port,
    host: source.METERLOCK_HOST || "0.0.0.0",
    origin: env.origin,
    ...outside,
    solana,
    stellar,
    admins: env.admins,
    masterKeys,
    lostMasterKeys: readLostMasterKeys(source),
    kms: masterKeys.every(isPlain) ? {} : readKmsSettings(source),
    relayerKey,
    spareRelayerKeys,
    shieldedKeys: env.shieldedKeys ?? null,
    bridge: { feeBps: env.bridgeFeeBps, waitMs: env.bridgeWaitMs ?? 600_000 },
    egress: {
      allowedRanges: env.allowedRanges,
      closedPorts: [
        Number(new URL(outside.databaseUrl).port || 5432),
        ...(env.metrics ? [env.metrics.port] : []),
      ],
    },
    trustedProxies: env.trustedProxies,
    requestsPerSecond: env.requestsPerSecond ?? 300,
    settleWaitMs: env.settleWaitMs,
    drainMs: env.drainMs ?? env.settleWaitMs + 10_000,
    guards: guardsOf(env, { gasBudget: 1_000_000_000, sharedGasBudget: 5_000_000_000 }),
    metrics: env.metrics,
    logLevel: env.logLevel,
    local: null,
  };
}

/** Keys come from the variable `name`, or from the file that `name_FILE` points at. */
export function readKeys(source: Variables, name: string): [Hex, ...Hex[]] {
  const text = readSecret(source, name);
  if (!text) throw new ConfigError(`${name} or ${name}_FILE is required with METERLOCK_CONFIG.`);
  const keys = z.tuple([key32], key32).safeParse(text.split(/[\s,]+/));
  if (!keys.success) throw new ConfigError(`${name}: expected 0x and 64 hex digits.`);
  return keys.data;
}
