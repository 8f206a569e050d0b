import { readFileSync } from "node:fs";
import type { Hex } from "viem";
import { type PrivateKeyAccount, privateKeyToAccount } from "viem/accounts";
import type { AnyNetworkView, NetworkView } from "@/lib/features/instance/views";
import { familyOf } from "@/lib/protocol/rail-family";
import { callGateway } from "@/lib/sdk/call-gateway";
import type { ClientOptions } from "@/lib/sdk/client";
import { solanaSigner } from "@/lib/sdk/solana";
import { stellarSigner } from "@/lib/sdk/stellar";
import { readUrl } from "./arguments";
import { usageError } from "./failure";
import { fileError } from "./files";

export type GatewayFlag = { gateway?: string };

/** The gateway that the user named. Only such a one is trusted to say what a token is worth. */
export function namedGateway({ gateway }: GatewayFlag): string | undefined {
  const url = gateway || process.env.METERLOCK_URL;
  return url ? new URL(readUrl(url, "a gateway's URL")).origin : undefined;
}

export function gatewayUrl(flags: GatewayFlag): string {
  return namedGateway(flags) ?? "http://localhost:3000";
}

/** From the variable, or from the file that the variable with `_FILE` added names. */
export function readSecret(name: string): string | undefined {
  const file = process.env[`${name}_FILE`];
  let secret = process.env[name];
  try {
    if (!secret && file) secret = readFileSync(file, "utf8");
  } catch (error) {
    throw fileError("read", `the file that ${name}_FILE names`, error);
  }
  secret = secret?.trim();
  // An error about a bad header would quote it.
  if (secret && /[^!-~]/.test(secret)) throw usageError(`${name} must be one word of printable ASCII.`);
  return secret || undefined;
}

export function readAccount(): PrivateKeyAccount | undefined {
  for (const name of ["METERLOCK_PRIVATE_KEY", "PRIVATE_KEY"]) {
    const key = readSecret(name);
    try {
      if (key) return privateKeyToAccount(`0x${key.replace(/^0x/, "")}` as Hex);
    } catch {
      throw usageError(`${name} is not a private key: expected 64 hex digits.`);
    }
  }
  return undefined;
}

export function requireAccount(): PrivateKeyAccount {
  const account = readAccount();
  if (account) return account;
  throw usageError("Put a wallet's private key in PRIVATE_KEY, or its file's path in PRIVATE_KEY_FILE.");
}

export type Wallets = Pick<ClientOptions, "account" | "solana" | "stellar">;

/** The wallet of each family of chains whose secret is set, or nothing if none is. */
export function readWallets(): Wallets | undefined {
  const wallets = {
    account: readAccount(),
    solana: readSigner("METERLOCK_SOLANA_KEY", solanaSigner, "64 bytes, in base58 or as a JSON list"),
    stellar: readSigner("METERLOCK_STELLAR_KEY", stellarSigner, "56 characters that start with S"),
  };
  return Object.values(wallets).some(Boolean) ? wallets : undefined;
}

export function requireWallets(): Wallets {
  const wallets = readWallets();
  if (wallets) return wallets;
  throw usageError(
    "Put a wallet's private key in PRIVATE_KEY, or its file's path in PRIVATE_KEY_FILE. Solana and Stellar have METERLOCK_SOLANA_KEY and METERLOCK_STELLAR_KEY.",
  );
}

function readSigner<Signer>(
  name: string,
  toSigner: (secret: string) => Signer,
  shape: string,
): Signer | undefined {
  const secret = readSecret(name);
  try {
    return secret === undefined ? undefined : toSigner(secret);
  } catch {
    throw usageError(`${name} is not a secret key: expected ${shape}.`);
  }
}

/** `base=https://…,eip155:1=https://…`. They can hold a provider's key, so they are a secret too. */
export function readRpcUrls(): Record<string, string> {
  const entries = (readSecret("METERLOCK_RPC_URLS")?.split(",") ?? []).map((entry) => {
    const [, network, url] = /^([^=]+)=(https?:\/\/.+)$/.exec(entry) ?? [];
    if (!network || !url) throw usageError("Write METERLOCK_RPC_URLS like base=https://…,polygon=https://….");
    return [network, url] as const;
  });
  return Object.fromEntries(entries);
}

/** The EVM networks, which are the only ones with contracts. */
export async function readNetworks(gateway: string): Promise<NetworkView[]> {
  return (await readAllNetworks(gateway)).filter(
    (network): network is NetworkView => familyOf(network.id) === "evm",
  );
}

export async function readAllNetworks(gateway: string): Promise<AnyNetworkView[]> {
  const { networks } = await callGateway<{ networks: AnyNetworkView[] }>(gateway, "/v1/networks");
  const own = readRpcUrls();
  return networks.map((network) => ({
    ...network,
    rpcUrl: own[network.id] ?? own[network.name] ?? network.rpcUrl,
  }));
}

/** Without a name, the gateway's first. */
export function findNetwork<View extends AnyNetworkView>(networks: View[], name?: string): View {
  const found = networks.find(
    (network) => !name || [network.id.toLowerCase(), network.name].includes(name.toLowerCase()),
  );
  if (found) return found;
  throw usageError(
    `The gateway has no network "${name}". It has ${networks.map((network) => network.name).join(", ")}.`,
  );
}

export function requireRpcUrl({ rpcUrl, name }: AnyNetworkView): string {
  if (rpcUrl) return rpcUrl;
  throw usageError(`The gateway publishes no node for ${name}. Set METERLOCK_RPC_URLS=${name}=https://….`);
}
