import { ChainUnavailableError, type Rpc, rpcOver } from "../chain/rpc";
import { readSmall } from "../http/read-small";
import { type Egress, UpstreamError } from "./egress";

const TIMEOUT_MS = 10_000;
const MAX_ANSWER_BYTES = 64 * 1024;

/** JSON-RPC to a node that a user named, through the egress guard. */
export function customRpc(egress: Egress, network: string, url: URL): Rpc {
  return rpcOver(network, async (body) => {
    const request = {
      origin: url.origin,
      path: url.pathname + url.search,
      method: "POST",
      timeoutMs: TIMEOUT_MS,
    };
    const response = await egress
      .send({ ...request, headers: { "content-type": "application/json" }, body: Buffer.from(body) })
      .catch((error: unknown) => {
        throw error instanceof UpstreamError
          ? new ChainUnavailableError(network, `it ${error.message}`)
          : error;
      });
    try {
      return JSON.parse((await readSmall(response.body, MAX_ANSWER_BYTES)).toString()) as unknown;
    } catch {
      throw new ChainUnavailableError(network, `it answered ${response.status} without JSON-RPC`);
    }
  });
}
