import { Pool } from "undici";
import type { EIP1193RequestFn, PublicRpcSchema } from "viem";

export type Rpc = EIP1193RequestFn<PublicRpcSchema>;

/** The node gave no answer, so nothing is known: a transaction may have been accepted all the same. */
export class ChainUnavailableError extends Error {
  override readonly name = "ChainUnavailableError";

  constructor(network: string, cause: string) {
    super(`The node of ${network} is not answering (${cause}).`);
  }
}

/** The node answered with an error. */
export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: number;
  readonly data: unknown;

  constructor(error: { code: number; message: string; data?: unknown }) {
    super(typeof error.message === "string" ? error.message.slice(0, 500) : "");
    this.code = error.code;
    this.data = error.data;
  }

  /** Whether the call itself failed in the EVM, as opposed to the node failing to run it. */
  get reverted(): boolean {
    return (
      this.code === 3 ||
      /revert|out ?of ?gas|invalid ?(fe)?opcode|invalid ?jump|EVM error/i.test(this.message)
    );
  }
}

const TIMEOUT_MS = 15_000;

type RpcAnswer = { result?: unknown; error?: { code: number; message: string; data?: unknown } };

/** A JSON-RPC client whose errors name the network and never the URL, which may hold a key. */
export function createRpc(network: string, rpcUrl: string): { rpc: Rpc; close: () => Promise<void> } {
  const url = new URL(rpcUrl);
  const pool = new Pool(url.origin, { connections: 16 });
  const headers: Record<string, string> = { "content-type": "application/json" };
  if (url.username) {
    headers.authorization = `Basic ${btoa(decodeURIComponent(`${url.username}:${url.password}`))}`;
  }

  const post = async (body: string): Promise<unknown> => {
    const response = await pool.request({
      path: url.pathname + url.search,
      method: "POST",
      headers,
      body,
      headersTimeout: TIMEOUT_MS,
      bodyTimeout: TIMEOUT_MS,
    });
    if (response.statusCode !== 429 && response.statusCode < 500) return response.body.json();
    await response.body.dump();
    throw Object.assign(new Error(), { code: `HTTP ${response.statusCode}` });
  };

  const rpc = rpcOver(network, (body) =>
    post(body).catch((error: NodeJS.ErrnoException) => {
      throw new ChainUnavailableError(network, error.code ?? "its answer is not JSON");
    }),
  );
  return { rpc, close: () => pool.destroy() };
}

/** JSON-RPC over any way of posting a body and reading the JSON that comes back. */
export function rpcOver(network: string, post: (body: string) => Promise<unknown>): Rpc {
  return (async ({ method, params = [] }: { method: string; params?: unknown }): Promise<unknown> => {
    const answer = ((await post(JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }))) ??
      {}) as RpcAnswer;
    if (answer.error) throw new RpcError(answer.error);
    if (answer.result === undefined) throw new ChainUnavailableError(network, "its answer has no result");
    return answer.result;
  }) as Rpc;
}
