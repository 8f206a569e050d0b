import { type Address, type Client, erc20Abi, isAddress, isAddressEqual } from "viem";
import { getChainId, readContract } from "viem/actions";
import { shieldedPoolAbi } from "@/lib/protocol/shielded/abi";
import { poolPath, type PoolView } from "@/lib/protocol/shielded/api";
import type { PoolId } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { type Feed, loadFeed, type PageCache } from "@/lib/protocol/shielded/feed";
import { ask, fetchBytes, persist } from "./gateway";
import type { GatewayOptions, NetworkChoice } from "./types";

/** Dollars become base units by this, so it is not taken on the gateway's word. */
const USDC_DECIMALS = 6;
const CACHED_POOLS = 8;
const caches = new Map<string, PageCache>();

/** The pool of a network, with its fee, its minimum and the size of its crowd. */
export async function getPool(options: GatewayOptions & NetworkChoice): Promise<PoolView> {
  const { network, pool, chain } = options;
  if (!network) throw new ShieldedError("invalid_options", "network: expected one, such as base-sepolia");
  const view = await ask<PoolView>(options, poolPath(network));
  const isAnotherChain = /^eip155:/i.test(network) && network.toLowerCase() !== `eip155:${view.chainId}`;
  if (isAnotherChain || view.network !== `eip155:${view.chainId}`)
    throw new ShieldedError(
      "wrong_network",
      `The gateway answered for chain ${view.chainId}, not ${network}.`,
    );
  if (pool) checkPool(pool, view.pool);
  if (chain) await checkChain(chain, view);
  if (view.token.decimals !== (chain ? await readDecimals(chain, view) : USDC_DECIMALS))
    throw new ShieldedError(
      "gateway_lied",
      `The gateway gives the pool's token ${view.token.decimals} decimals. If that is true, give a chain that shows it.`,
    );
  return view;
}

async function readDecimals(chain: Client, { pool, token }: PoolView): Promise<number> {
  const address = await readContract(chain, { address: pool, abi: shieldedPoolAbi, functionName: "TOKEN" });
  if (!isAddressEqual(address, token.address))
    throw new ShieldedError("gateway_lied", "The gateway names another token than the pool's.");
  return readContract(chain, { address, abi: erc20Abi, functionName: "decimals" });
}

/** The gateway's view of the pool that a link, a quote or a secret names. */
export function openPool(options: GatewayOptions, { chainId, pool }: PoolId): Promise<PoolView> {
  options.onProgress?.("reading");
  return getPool({ ...options, network: `eip155:${chainId}`, pool });
}

export function checkPool(expected: Address, actual: Address): void {
  if (!isAddress(actual, { strict: false }) || !isAddressEqual(expected, actual))
    throw new ShieldedError(
      "wrong_pool",
      `This is for the pool ${expected}, and the gateway's is ${actual}.`,
    );
}

export async function checkChain(client: Client, { chainId }: PoolId): Promise<void> {
  const actual = await getChainId(client);
  if (actual !== chainId)
    throw new ShieldedError("wrong_network", `The pool is on chain ${chainId}. Switch to it from ${actual}.`);
}

/** Everything public about the pool. Every client asks for the same, whichever note it holds. */
export async function readFeed(options: GatewayOptions, view: PoolView): Promise<Feed> {
  const cache = cacheOf(`${options.url} ${view.network} ${view.pool}`);
  const get = (path: string): Promise<Uint8Array> => fetchBytes(options, poolPath(view.network) + path);
  const feed = await persist(() => loadFeed(get, cache), options.signal);
  checkPool(view.pool, feed.pool);
  return feed;
}

function cacheOf(key: string): PageCache {
  if (!caches.has(key) && caches.size >= CACHED_POOLS) caches.clear();
  const cache = caches.get(key) ?? new Map();
  caches.set(key, cache);
  return cache;
}
