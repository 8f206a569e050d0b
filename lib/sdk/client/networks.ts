import type { AnyNetworkView } from "@/lib/features/instance/views";
import { parseUsd } from "@/lib/protocol/money";
import { KNOWN_NETWORKS } from "@/lib/protocol/networks";
import { familyOf } from "@/lib/protocol/rail-family";
import { ONE_DOLLAR } from "@/lib/protocol/swaps/pricing";
import { readAddress } from "../addresses";
import { OTHER_NETWORKS } from "../other-networks";
import { messageOf, X402Error } from "./errors";
import type { ClientOptions, Fetch } from "./types";

/** `usdPrice` is `null` for a token whose worth floats. */
export type Token = {
  network: string;
  address: string;
  symbol: string | null;
  decimals: number;
  usdPrice: bigint | null;
};

/** What the buyer trusts: its own options first, then its gateway, then the built-in list. */
export type Networks = {
  /** The CAIP-2 id of a network, given that or its name. */
  idOf: (network: string) => string | undefined;
  rpcUrls: Map<string, string>;
  tokens: Token[];
};

const GATEWAY_TIMEOUT_MS = 15_000;

export function chainIdOf(network: string): number {
  return Number(network.slice("eip155:".length));
}

export function isNamed({ address, symbol }: Pick<Token, "address" | "symbol">, name: string): boolean {
  // Only a hex address is the same in another letter case.
  const spelt = address.startsWith("0x") ? address.toLowerCase() === name.toLowerCase() : address === name;
  return spelt || symbol?.toLowerCase() === name.toLowerCase();
}

export function findToken({ tokens }: Networks, network: string, name?: string): Token | undefined {
  return tokens.find((token) => token.network === network && (!name || isNamed(token, name)));
}

export function requireNetwork({ idOf }: Pick<Networks, "idOf">, network: string): string {
  const id = idOf(network);
  if (id) return id;
  throw new X402Error("INVALID_OPTIONS", `"${network}" is not a known network. Write it like eip155:8453.`);
}

export async function loadNetworks(options: ClientOptions, fetch: Fetch): Promise<Networks> {
  const views = options.gateway ? await askGateway(options.gateway, fetch) : [];
  const names = new Map([
    ...KNOWN_NETWORKS.map(({ chainId, name }) => [name, `eip155:${chainId}`] as const),
    ...[...OTHER_NETWORKS, ...views].flatMap(({ name, id }) => [name, id].map((key) => [key, id] as const)),
  ]);
  const idOf: Networks["idOf"] = (network) =>
    /^(eip155:[1-9]\d{0,14}|solana:[1-9A-HJ-NP-Za-km-z]{32})$/.test(network) ? network : names.get(network);

  const listed = [
    ...(options.tokens ?? []).map(({ network, symbol = null, usdPrice = 1, ...token }) => ({
      ...token,
      network: requireNetwork({ idOf }, network),
      symbol,
      usdPrice: parseUsd(usdPrice),
    })),
    ...views.flatMap(({ id: network, tokens, floatingTokens }) => [
      ...tokens.map((token) => ({ ...token, network, usdPrice: ONE_DOLLAR })),
      ...floatingTokens.map((token) => ({ ...token, network, usdPrice: null })),
    ]),
    ...KNOWN_NETWORKS.flatMap(({ chainId, usdc }) =>
      usdc && !usdc.bridged
        ? {
            network: `eip155:${chainId}`,
            address: usdc.address,
            symbol: "USDC",
            decimals: 6,
            usdPrice: ONE_DOLLAR,
          }
        : [],
    ),
    ...OTHER_NETWORKS.map(({ id, usdc }) => ({ ...usdc, network: id, symbol: "USDC", usdPrice: ONE_DOLLAR })),
  ].flatMap((token) => {
    const address = readAddress(familyOf(token.network), token.address);
    return address ? { ...token, address } : [];
  });

  return {
    idOf,
    tokens: listed.filter(
      (token) =>
        token === listed.find((first) => first.network === token.network && first.address === token.address),
    ),
    rpcUrls: new Map([
      ...views.flatMap(({ id, rpcUrl }) => (rpcUrl ? [[id, rpcUrl] as const] : [])),
      ...Object.entries(options.rpcUrls ?? {}).map(
        ([name, url]) => [requireNetwork({ idOf }, name), url] as const,
      ),
    ]),
  };
}

async function askGateway(gateway: string, fetch: Fetch): Promise<AnyNetworkView[]> {
  const url = new URL("/v1/networks", gateway).href;
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(GATEWAY_TIMEOUT_MS) });
    const { networks } = (await response.json().catch(() => ({}))) as { networks?: AnyNetworkView[] };
    if (Array.isArray(networks)) return networks;
    throw new Error(`it answered ${response.status}, with no list`);
  } catch (cause) {
    throw new X402Error("CHAIN_UNAVAILABLE", `The gateway's ${url} could not be read: ${messageOf(cause)}`, {
      cause,
    });
  }
}
