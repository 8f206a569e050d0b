import { z } from "zod";
import { ChainUnavailableError, type Rpc, RpcError, rpcOver } from "../chain/rpc";
import { readSmall } from "../http/read-small";
import { type Egress, UpstreamError } from "./egress";

const TIMEOUT_MS = 10_000;
const MAX_ANSWER_BYTES = 64 * 1024;

const answerSchema = z.union([
  z.object({ result: z.string() }),
  z.object({ error: z.object({ code: z.number(), message: z.string() }) }),
]);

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
      const answer = answerSchema.parse(
        JSON.parse((await readSmall(response.body, MAX_ANSWER_BYTES)).toString()),
      );
      if ("result" in answer) return answer;
      // The node's own words could repeat the key in its URL, and would reach the log.
      return {
        error: {
          code: answer.error.code,
          message: new RpcError(answer.error).reverted ? "reverted" : "refused",
        },
      };
    } catch {
      throw new ChainUnavailableError(network, `it answered ${response.status} without JSON-RPC`);
    }
  });
}
