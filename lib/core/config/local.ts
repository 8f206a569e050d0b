import { join } from "node:path";
import { concat, keccak256, stringToHex } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { PERMIT2_PROXIES } from "@/lib/protocol/x402/permit2";
import type { Config, FloatingToken, NetworkConfig, TokenConfig } from "./config";
import { type Environment, guardsOf } from "./environment";
import type { LocalSecrets } from "./local-secrets";
import { localSolana } from "./solana";
import { simulatedStellar } from "./stellar";

export const MULTICALL3 = "0xcA11bde05977b3631167028862bE2a173976CA11";

/** Test-network ids and token addresses are borrowed so that unmodified clients accept the local chains. */
const LOCAL_CHAINS = [
  {
    chainId: 84532,
    name: "base-sepolia",
    label: "Base Sepolia",
    usdc: "0x036CbD53842c5426634e7929541eC2318f3dCF7e",
    usdcName: "USDC",
  },
  {
    chainId: 43113,
    name: "avalanche-fuji",
    label: "Avalanche Fuji",
    usdc: "0x5425890298aed601595a70AB815c96711a31Bc65",
    usdcName: "USD Coin",
  },
] as const;

const BITE_CHAIN = {
  chainId: 324705682,
  name: "skale-base-sepolia",
  label: "SKALE Base Sepolia",
  usdc: "0x2e08028E3C4c2356572E096d8EF835cD5C6030bD",
  usdcName: "Bridged USDC (SKALE Bridge)",
} as const;

/** Where the ERC-8004 registries stand on the public test networks. */
export const REGISTRIES = {
  agentRegistry: "0x8004A818BFB912233c491871b3d84c89A494BD9e",
  reputationRegistry: "0x8004B663056A597Dffe9eCcC1965A193B7388713",
} as const;

/** The confidential wrapper of each local chain's USDC. */
export const LOCAL_CONFIDENTIAL_TOKEN: TokenConfig = {
  symbol: "cUSDC",
  address: "0x0402000000000000000000000000000000000020",
  decimals: 6,
  domain: { name: "Confidential USDC", version: "1" },
  signatures: ["eip3009"],
  confidential: true,
};

/** Addresses of our own choosing, the same on every local chain but the BITE chain, which has none of these. */
export const COMMITTEE_CONTRACTS = {
  blocklockSender: "0x0402000000000000000000000000000000000001",
  randomnessSender: "0x0402000000000000000000000000000000000002",
  sealedBidAuction: "0x0402000000000000000000000000000000000003",
  dice: "0x0402000000000000000000000000000000000004",
  router: "0x0402000000000000000000000000000000000005",
  bridge: "0x0402000000000000000000000000000000000006",
  hookExecutor: "0x0402000000000000000000000000000000000007",
} as const;

/** The proxy stands where SKALE's IMA has its own. */
export const MESSAGE_CONTRACTS = {
  messageProxy: "0xd2AAa00100000000000000000000000000000000",
  noteBoard: "0x0402000000000000000000000000000000000031",
} as const;

export const SHIELDED_CONTRACTS = {
  shieldedPool: "0x0402000000000000000000000000000000000041",
  payoutRouter: "0x0402000000000000000000000000000000000042",
} as const;

export const PERMIT_COLLECTOR = "0x0402000000000000000000000000000000000008";

const RUSD: TokenConfig = {
  symbol: "RUSD",
  address: "0x0402000000000000000000000000000000000011",
  decimals: 18,
  domain: { name: "Test RUSD", version: "1" },
  signatures: ["eip2612"],
};

const GEM: FloatingToken = {
  symbol: "GEM",
  address: "0x0402000000000000000000000000000000000012",
  decimals: 18,
  domain: { name: "Test Gem", version: "1" },
  signatures: ["eip2612"],
  usdPrice: "0.25",
};

export type LocalPorts = {
  web: number;
  postgres: number;
  demoApi: number;
  chains: number[];
  /** The BITE chain's gateway, and the anvil behind it. */
  bite: number;
  biteNode: number;
  solana: number;
  stellar: number;
  committee: number[];
};

/** Local services take ports in the 50 above the web port. */
export function localPorts(web: number): LocalPorts {
  return {
    web,
    postgres: web + 1,
    demoApi: web + 2,
    chains: LOCAL_CHAINS.map((_, i) => web + 10 + i),
    bite: web + 12,
    biteNode: web + 13,
    solana: web + 15,
    stellar: web + 16,
    committee: [0, 1, 2, 3, 4].map((i) => web + 20 + i),
  };
}

export function localConfig(env: Environment, secrets: LocalSecrets): Config {
  const ports = localPorts(env.port);
  const databaseUrl =
    env.databaseUrl ??
    `postgres://meterlock:${secrets.databasePassword}@127.0.0.1:${ports.postgres}/meterlock`;
  const networks = [...LOCAL_CHAINS, ...(env.bite ? [BITE_CHAIN] : [])].map((chain, i): NetworkConfig => {
    const bite = chain === BITE_CHAIN;
    const rpcUrl = `http://127.0.0.1:${bite ? ports.bite : ports.chains[i]}`;
    return {
      id: `eip155:${chain.chainId}`,
      name: chain.name,
      label: chain.label,
      chainId: chain.chainId,
      local: true,
      ...(bite && { bite }),
      rpcUrl,
      publicRpcUrl: rpcUrl,
      blockTimeMs: env.blockTimeMs,
      confirmations: 0,
      tokens: [
        {
          symbol: "USDC",
          address: chain.usdc,
          decimals: 6,
          domain: { name: chain.usdcName, version: "2" },
          signatures: ["eip3009", "eip2612"],
        },
        ...(bite ? [] : [RUSD]),
      ],
      floatingTokens: bite ? [] : [GEM],
      ...(env.committee && { confidentialToken: LOCAL_CONFIDENTIAL_TOKEN }),
      contracts: {
        multicall3: MULTICALL3,
        permit2: PERMIT2,
        exactPermit2Proxy: PERMIT2_PROXIES.exact,
        uptoPermit2Proxy: PERMIT2_PROXIES.upto,
        permitCollector: PERMIT_COLLECTOR,
        ...REGISTRIES,
        ...(env.committee && { confidentialToken: LOCAL_CONFIDENTIAL_TOKEN.address }),
        ...(env.committee && MESSAGE_CONTRACTS),
        ...(env.committee && !bite && COMMITTEE_CONTRACTS),
        ...(env.shielded && !bite && SHIELDED_CONTRACTS),
      },
    };
  });
  return {
    port: env.port,
    host: "127.0.0.1",
    origin: env.origin,
    databaseUrl,
    admins: [...env.admins, privateKeyToAddress(secrets.demoKey)],
    masterKeys: [secrets.masterKey],
    lostMasterKeys: [],
    kms: {},
    relayerKey: secrets.relayerKey,
    spareRelayerKeys: [],
    networks,
    solana: env.solana
      ? localSolana(ports.solana, env.blockTimeMs, secrets.relayerKey, env.solanaAccountsPerDay)
      : null,
    stellar: env.stellar ? simulatedStellar(ports.stellar, env.blockTimeMs, secrets.relayerKey) : null,
    rosterFile: env.committee ? join(env.dataDir, "committee/roster.json") : null,
    shieldedKeys: env.shielded ? join(env.dataDir, "shielded") : null,
    bridge: { feeBps: env.bridgeFeeBps, waitMs: env.bridgeWaitMs ?? Math.max(30_000, 10 * env.blockTimeMs) },
    egress: {
      allowedRanges: ["127.0.0.0/8", "::1/128", ...env.allowedRanges],
      closedPorts: [
        Number(new URL(databaseUrl).port || 5432),
        ...ports.chains,
        ports.bite,
        ports.biteNode,
        ports.solana,
        ports.stellar,
        ...ports.committee,
        ...(env.metrics ? [env.metrics.port] : []),
      ],
    },
    trustedProxies: env.trustedProxies,
    requestsPerSecond: env.requestsPerSecond ?? 20_000,
    settleWaitMs: env.settleWaitMs,
    drainMs: env.drainMs ?? 8000,
    guards: guardsOf(env, { gasBudget: null, sharedGasBudget: null }),
    metrics: env.metrics,
    logLevel: env.logLevel,
    local: {
      demoKey: secrets.demoKey,
      solverKey: keccak256(concat([secrets.relayerKey, stringToHex("solver")])),
      demoApiUrl: `http://127.0.0.1:${ports.demoApi}`,
    },
  };
}
