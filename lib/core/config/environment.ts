import { resolve } from "node:path";
import ipaddr from "ipaddr.js";
import { type Address, getAddress, isAddress } from "viem";
import { z } from "zod";
import { parseUsd } from "@/lib/protocol/money";
import type { Config, Guards } from "./config";
import { ConfigError } from "./config-error";
import { readTextFile } from "./read-file";

export type Environment = {
  port: number;
  origin: string;
  dataDir: string;
  blockTimeMs: number;
  admins: Address[];
  databaseUrl: string | undefined;
  configFile: string | undefined;
  committee: boolean;
  /** The local BITE chain, which needs the committee. */
  bite: boolean;
  solver: boolean;
  solana: boolean;
  solanaAccountsPerDay: number | undefined;
  stellar: boolean;
  /** The local chains' shielded pools. */
  shielded: boolean;
  shieldedKeys: string | undefined;
  allowedRanges: string[];
  trustedProxies: string[];
  requestsPerSecond: number | undefined;
  settleWaitMs: number;
  bridgeFeeBps: number;
  bridgeWaitMs: number | undefined;
  drainMs: number | undefined;
  guards: Partial<Guards>;
  metrics: Config["metrics"];
  logLevel: string;
};

const list = z
  .string()
  .default("")
  .transform((text) => text.split(",").flatMap((item) => item.trim() || []));
const ranges = list.pipe(z.array(z.string().refine(ipaddr.isValidCIDR, "expected ranges like 10.0.0.0/8")));

const gas = z.coerce.number("expected an amount of gas").int().min(0).optional();

const variables = z.object({
  PORT: z.coerce.number("expected a port number").int().min(1).max(65_485).default(3000),
  METERLOCK_ORIGIN: z.url({ protocol: /^https?$/, error: "expected an http or https URL" }).optional(),
  METERLOCK_DATA: z.string().default(".meterlock"),
  METERLOCK_BLOCK_TIME: z.coerce.number("expected seconds").min(0.05).max(60).default(1),
  METERLOCK_ADMINS: list.pipe(z.array(z.string().refine(isAddress, "expected wallet addresses"))),
  DATABASE_URL: z.url({ protocol: /^postgres(ql)?$/, error: "expected a postgres:// URL" }).optional(),
  METERLOCK_CONFIG: z.string().optional(),
  METERLOCK_COMMITTEE: z.enum(["on", "off"]).default("on"),
  METERLOCK_BITE: z.enum(["on", "off"]).default("on"),
  METERLOCK_SOLVER: z.enum(["on", "off"]).default("on"),
  METERLOCK_SOLANA: z.enum(["on", "off"]).default("on"),
  METERLOCK_SOLANA_ACCOUNTS_PER_DAY: z.coerce.number("expected a number of accounts").int().min(0).optional(),
  METERLOCK_STELLAR: z.enum(["on", "off"]).default("on"),
  METERLOCK_SHIELDED: z.enum(["on", "off"]).default("on"),
  METERLOCK_SHIELDED_KEYS: z.string().optional(),
  METERLOCK_ALLOW_PRIVATE: ranges,
  METERLOCK_TRUSTED_PROXIES: ranges,
  METERLOCK_RATE_LIMIT: z.coerce.number("expected requests per second").int().min(1).optional(),
  METERLOCK_SETTLE_WAIT: z.coerce.number("expected seconds").min(0.5).max(300).default(45),
  METERLOCK_BRIDGE_FEE_BPS: z.coerce.number("expected basis points").int().min(1).max(5000).default(100),
  METERLOCK_BRIDGE_WAIT: z.coerce.number("expected seconds").min(1).max(86_400).optional(),
  METERLOCK_DRAIN: z.coerce.number("expected seconds").min(0.1).max(3600).optional(),
  METERLOCK_GAS_BUDGET: gas,
  METERLOCK_SHARED_GAS_BUDGET: gas,
  METERLOCK_MIN_PAYMENT: z
    .string()
    .regex(/^\$?\d{1,9}(\.\d{1,18})?$/, "expected dollars, such as 0.001")
    .transform(parseUsd)
    .optional(),
  METERLOCK_LOG_DAYS: z.coerce.number("expected days").int().min(1).max(36_500).optional(),
  METERLOCK_METRICS_PORT: z.coerce.number("expected a port number").int().min(1).max(65_535).optional(),
  METERLOCK_METRICS_HOST: z.string().default("127.0.0.1"),
  METERLOCK_LOG_LEVEL: z.enum(["debug", "info", "warn", "error", "silent"]).default("info"),
});

export type Variables = Record<string, string | undefined>;

/** An empty variable counts as unset. */
export function parseVariables<T>(schema: z.ZodType<T>, source: Variables): T {
  const parsed = schema.safeParse(Object.fromEntries(Object.entries(source).filter(([, value]) => value)));
  if (!parsed.success) {
    throw new ConfigError(parsed.error.issues.map((i) => `${String(i.path[0])}: ${i.message}`).join("\n"));
  }
  return parsed.data;
}

export function readEnvironment(source: Variables): Environment {
  const DATABASE_URL =
    source.DATABASE_URL || (source.DATABASE_URL_FILE && readTextFile(source.DATABASE_URL_FILE));
  const env = parseVariables(variables, { ...source, DATABASE_URL });
  return {
    port: env.PORT,
    origin: new URL(env.METERLOCK_ORIGIN ?? `http://localhost:${env.PORT}`).origin,
    dataDir: resolve(env.METERLOCK_DATA),
    blockTimeMs: Math.round(env.METERLOCK_BLOCK_TIME * 1000),
    admins: env.METERLOCK_ADMINS.map((address) => getAddress(address)),
    databaseUrl: env.DATABASE_URL,
    configFile: env.METERLOCK_CONFIG,
    committee: env.METERLOCK_COMMITTEE === "on",
    bite: env.METERLOCK_BITE === "on" && env.METERLOCK_COMMITTEE === "on",
    solver: env.METERLOCK_SOLVER === "on",
    solana: env.METERLOCK_SOLANA === "on",
    solanaAccountsPerDay: env.METERLOCK_SOLANA_ACCOUNTS_PER_DAY,
    stellar: env.METERLOCK_STELLAR === "on",
    shielded: env.METERLOCK_SHIELDED === "on",
    shieldedKeys: env.METERLOCK_SHIELDED_KEYS && resolve(env.METERLOCK_SHIELDED_KEYS),
    allowedRanges: env.METERLOCK_ALLOW_PRIVATE,
    trustedProxies: env.METERLOCK_TRUSTED_PROXIES,
    requestsPerSecond: env.METERLOCK_RATE_LIMIT,
    settleWaitMs: Math.round(env.METERLOCK_SETTLE_WAIT * 1000),
    bridgeFeeBps: env.METERLOCK_BRIDGE_FEE_BPS,
    bridgeWaitMs: env.METERLOCK_BRIDGE_WAIT && Math.round(env.METERLOCK_BRIDGE_WAIT * 1000),
    drainMs: env.METERLOCK_DRAIN && Math.round(env.METERLOCK_DRAIN * 1000),
    guards: {
      gasBudget: env.METERLOCK_GAS_BUDGET,
      sharedGasBudget: env.METERLOCK_SHARED_GAS_BUDGET,
      minPayment: env.METERLOCK_MIN_PAYMENT,
      logDays: env.METERLOCK_LOG_DAYS,
    },
    metrics: env.METERLOCK_METRICS_PORT
      ? { port: env.METERLOCK_METRICS_PORT, host: env.METERLOCK_METRICS_HOST }
      : null,
    logLevel: env.METERLOCK_LOG_LEVEL,
  };
}

export function guardsOf(
  { guards }: Environment,
  defaults: Pick<Guards, "gasBudget" | "sharedGasBudget">,
): Guards {
  const {
    gasBudget = defaults.gasBudget,
    sharedGasBudget = defaults.sharedGasBudget,
    minPayment = 0n,
    logDays = null,
  } = guards;
  return { gasBudget, sharedGasBudget, minPayment, logDays };
}
