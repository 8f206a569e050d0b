import { type Hex, pad, toFunctionSelector, toHex } from "viem";
import { messageOf, X402Error } from "./errors";
import { chainIdOf, type Networks } from "./networks";
import { railSigner } from "./payers";
import type { NodeCall, RailSigner } from "./rail-signer";
import type { Rpc, Signer } from "./signer";
import type { Fetch } from "./types";

export type Reader = {
  networks: () => Promise<Networks>;
  signer?: Signer;
  rails: { solana?: RailSigner; stellar?: RailSigner };
  /** For the gateway, chains and bridges. Sellers are called with a `Call`'s own. */
  fetch: Fetch;
};

const RPC_TIMEOUT_MS = 10_000;

/** The network's RPC URL, or else the wallet while it is on that chain. */
export async function findRpc(
  { networks, signer, fetch }: Reader,
  network: string,
): Promise<Rpc | undefined> {
  const url = (await networks()).rpcUrls.get(network);
  const wallet = signer?.wallet;
  const walletIsThere = async (): Promise<boolean> =>
    Number(await wallet?.rpc("eth_chainId").catch(() => 0)) === chainIdOf(network);
  if (!url && !(await walletIsThere())) return undefined;
  if (url) return (method, ...params) => nodeAt(fetch, url, network)(method, params);

  const send = async (method: string, params: unknown[]): Promise<unknown> => {
    const result = await wallet?.rpc(method, ...params);
    if (await walletIsThere()) return result;
    throw new Error("the wallet has moved to another chain");
  };
  return (method, ...params) => orUnavailable(method, network, send(method, params));
}

export function nodeAt(fetch: Fetch, url: string, network: string): NodeCall {
  const send = async (method: string, params?: object): Promise<unknown> => {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
      signal: AbortSignal.timeout(RPC_TIMEOUT_MS),
    });
    const { result, error } = (await response.json()) as { result?: unknown; error?: unknown };
    if (result === undefined) throw error ?? new Error(`it answered ${response.status}`);
    return result;
  };
  return (method, params) => orUnavailable(method, network, send(method, params));
}

function orUnavailable(method: string, network: string, answer: Promise<unknown>): Promise<never> {
  return answer.catch((cause: unknown) => {
    throw new X402Error("CHAIN_UNAVAILABLE", `${method} failed on ${network}: ${messageOf(cause)}`, {
      cause,
    });
  }) as Promise<never>;
}

function noNode(network: string): X402Error {
  return new X402Error("CHAIN_UNAVAILABLE", `This needs to read ${network}. Set rpcUrls or gateway.`);
}

/** For Solana and Stellar, where nothing can be signed without a node. */
export async function requireNode({ networks, fetch }: Reader, network: string): Promise<NodeCall> {
  const url = (await networks()).rpcUrls.get(network);
  if (url) return nodeAt(fetch, url, network);
  throw noNode(network);
}

/** As `findRpc`, but it asks the wallet to switch chains if it must. */
export async function requireRpc(reader: Reader, network: string): Promise<Rpc> {
  const rpc =
    (await findRpc(reader, network)) ??
    (await reader.signer?.wallet?.onChain(chainIdOf(network), () => findRpc(reader, network)));
  if (rpc) return rpc;
  throw noNode(network);
}

/** For functions whose arguments are one word each, which needs no ABI decoder in the bundle. */
export function callData(signature: string, args: (string | bigint)[]): Hex {
  const words = args.map((arg) => pad(typeof arg === "bigint" ? toHex(arg) : (arg as Hex)).slice(2));
  return `${toFunctionSelector(signature)}${words.join("")}`;
}

export async function readNumber(
  rpc: Rpc,
  to: string,
  signature: string,
  args: (string | bigint)[],
  block?: bigint,
): Promise<bigint> {
  const at = block === undefined ? "latest" : toHex(block);
  const result = await rpc<Hex>("eth_call", { to, data: callData(signature, args) }, at);
  if (/^0x[0-9a-f]{64}$/i.test(result)) return BigInt(result);
  throw new X402Error("CHAIN_UNAVAILABLE", `${to} does not answer ${signature}.`);
}

export async function readBalance(
  reader: Reader,
  network: string,
  asset: string,
  owner: string,
): Promise<bigint> {
  const rail = railSigner(reader, network);
  return rail
    ? rail.balance(await requireNode(reader, network), { network, asset, owner })
    : readNumber(await requireRpc(reader, network), asset, "balanceOf(address)", [owner]);
}

/** `undefined` when the chain cannot say. No wallet is asked to switch chains. */
export async function tryBalance(
  reader: Reader,
  network: string,
  token: string,
  owner: string,
): Promise<bigint | undefined> {
  if (railSigner(reader, network)) return readBalance(reader, network, token, owner).catch(() => undefined);
  const rpc = await findRpc(reader, network);
  return rpc && readNumber(rpc, token, "balanceOf(address)", [owner]).catch(() => undefined);
}
