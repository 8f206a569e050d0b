import { type Address, type Hex, pad, toFunctionSelector, toHex } from "viem";
import { messageOf, X402Error } from "./errors";
import { chainIdOf, type Networks } from "./networks";
import type { Rpc, Signer } from "./signer";
import type { Fetch } from "./types";

export type Reader = { networks: () => Promise<Networks>; signer: Signer; fetch: Fetch };

const RPC_TIMEOUT_MS = 10_000;

/** The network's RPC URL, or else the wallet while it is on that chain. */
export async function findRpc(
  { networks, signer, fetch }: Reader,
  network: string,
): Promise<Rpc | undefined> {
  const url = (await networks()).rpcUrls.get(network);
  const { wallet } = signer;
  const walletIsThere = async (): Promise<boolean> =>
    Number(await wallet?.rpc("eth_chainId").catch(() => 0)) === chainIdOf(network);
  if (!url && !(await walletIsThere())) return undefined;

  const send = async (method: string, params: unknown[]): Promise<unknown> => {
    if (!url) {
      const result = await wallet?.rpc(method, ...params);
      if (await walletIsThere()) return result;
      throw new Error("the wallet has moved to another chain");
    }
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
  return (method, ...params) =>
    send(method, params).catch((cause: unknown) => {
      throw new X402Error("CHAIN_UNAVAILABLE", `${method} failed on ${network}: ${messageOf(cause)}`, {
        cause,
      });
    }) as Promise<never>;
}

/** As `findRpc`, but it asks the wallet to switch chains if it must. */
export async function requireRpc(reader: Reader, network: string): Promise<Rpc> {
  const rpc =
    (await findRpc(reader, network)) ??
    (await reader.signer.wallet?.onChain(chainIdOf(network), () => findRpc(reader, network)));
  if (rpc) return rpc;
  throw new X402Error("CHAIN_UNAVAILABLE", `This needs to read ${network}. Set rpcUrls or gateway.`);
}

/** For functions whose arguments are one word each, which needs no ABI decoder in the bundle. */
export function callData(signature: string, args: (Hex | bigint)[]): Hex {
  const words = args.map((arg) => pad(typeof arg === "bigint" ? toHex(arg) : arg).slice(2));
  return `${toFunctionSelector(signature)}${words.join("")}`;
}

export async function readNumber(
  rpc: Rpc,
  to: Address,
  signature: string,
  args: (Hex | bigint)[],
  block?: bigint,
): Promise<bigint> {
  const at = block === undefined ? "latest" : toHex(block);
  const result = await rpc<Hex>("eth_call", { to, data: callData(signature, args) }, at);
  if (/^0x[0-9a-f]{64}$/i.test(result)) return BigInt(result);
  throw new X402Error("CHAIN_UNAVAILABLE", `${to} does not answer ${signature}.`);
}

/** `undefined` when the chain cannot say. */
export async function tryBalance(
  reader: Reader,
  network: string,
  token: Address,
  owner: Address,
): Promise<bigint | undefined> {
  const rpc = await findRpc(reader, network);
  return rpc && readNumber(rpc, token, "balanceOf(address)", [owner]).catch(() => undefined);
}
