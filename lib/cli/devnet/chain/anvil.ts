import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import type { Hex } from "viem";
import { foundryBinary } from "@/lib/cli/bootstrap/foundry.mjs";
import { type Child, startChild } from "@/lib/cli/processes/child";

/** Fixed and long past, so that the genesis block never changes and a replay can use any real time. */
const GENESIS_TIME = 1_700_000_000;

export const BLOCK_GAS_LIMIT = 100_000_000n;

export type Rpc = <Result = unknown>(method: string, ...params: unknown[]) => Promise<Result>;
export type Anvil = Child & { url: string; rpc: Rpc };

/** A block as JSON-RPC gives it: its header's fields, of which these are read, and its transactions' hashes. */
export type Block = {
  number: Hex;
  hash: Hex;
  parentHash: Hex;
  timestamp: Hex;
  baseFeePerGas: Hex;
  transactions: Hex[];
};

export type AnvilOptions = { dataDir: string; chainId: number; port: number; flags: string[] };

export async function startAnvil({ dataDir, chainId, port, flags }: AnvilOptions): Promise<Anvil> {
  const args = [
    "--host=127.0.0.1",
    `--port=${port}`,
    `--chain-id=${chainId}`,
    `--timestamp=${GENESIS_TIME}`,
    `--gas-limit=${BLOCK_GAS_LIMIT}`,
    // From Prague on, every block writes to a history contract, which makes even empty blocks slow.
    "--hardfork=cancun",
    // Keeps the states of this many blocks in memory, and none on disk.
    "--prune-history=64",
    "--accounts=0",
    "--quiet",
    ...flags,
  ];
  const name = `chain-${chainId}`;
  const child = await startChild(foundryBinary("anvil"), args, {
    name,
    dataDir,
    cwd: dataDir,
    stopSignal: "SIGKILL",
  });
  const url = `http://127.0.0.1:${port}`;
  const rpc = rpcClient(url);
  await child.waitUntil(async () => Number(await rpc("eth_chainId")) === chainId);
  return { ...child, url, rpc };
}

export function rpcClient(url: string): Rpc {
  return async <Result>(method: string, ...params: unknown[]): Promise<Result> => {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
      signal: AbortSignal.timeout(120_000),
    });
    const { result, error } = (await response.json()) as { result: Result; error?: { message: string } };
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  };
}

export function getBlock(rpc: Rpc, number: number | "latest"): Promise<Block> {
  return rpc("eth_getBlockByNumber", number === "latest" ? number : `0x${number.toString(16)}`, false);
}

export async function anyFreePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
