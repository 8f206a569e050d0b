import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { RpcError } from "@/lib/core/chain/rpc";
import { fail, type Method } from "./methods";

const MAX_BODY_BYTES = 5_000_000;
const MAX_BATCH = 1000;
const HEADERS = {
  "content-type": "application/json",
  "access-control-allow-origin": "*",
  "access-control-allow-headers": "*",
  "access-control-max-age": "600",
};

/** JSON-RPC over HTTP on loopback, for any origin. */
export async function serveRpc(port: number, methods: Map<string, Method>): Promise<Server> {
  const answer = async (call: unknown): Promise<object> => {
    const { id = null, method, params } = (call ?? {}) as Record<string, unknown>;
    try {
      if (typeof method !== "string") fail(-32_600, "Invalid request: it names no method.");
      const run =
        methods.get(method) ??
        fail(-32_601, `The method ${method.slice(0, 80)} does not exist on this chain.`);
      const list = params ?? [];
      if (!Array.isArray(list)) fail(-32_602, "Expected params to be a list.");
      return { jsonrpc: "2.0", id, result: (await run(list)) ?? null };
    } catch (error) {
      const { code, data } = error instanceof RpcError ? error : { code: -32_603, data: undefined };
      return { jsonrpc: "2.0", id, error: { code, message: (error as Error).message, data } };
    }
  };

  const answerBody = async (body: string): Promise<object> => {
    let calls: unknown;
    try {
      calls = JSON.parse(body);
    } catch {
      return failure(-32_700, "Parse error");
    }
    if (!Array.isArray(calls)) return answer(calls);
    if (calls.length === 0 || calls.length > MAX_BATCH)
      return failure(-32_600, `A batch holds from 1 to ${MAX_BATCH} calls.`);
    // One after another, so that a batch's transactions arrive in its order.
    const answers: object[] = [];
    for (const call of calls) answers.push(await answer(call));
    return answers;
  };

  const server = createServer((req, res) => {
    if (req.method !== "POST") return void res.writeHead(req.method === "OPTIONS" ? 204 : 405, HEADERS).end();
    const chunks: Buffer[] = [];
    let size = 0;
    req.on("data", (chunk: Buffer) => (size += chunk.length) <= MAX_BODY_BYTES && chunks.push(chunk));
    req.on("end", async () => {
      const [status, result] =
        size > MAX_BODY_BYTES
          ? [413, failure(-32_600, `A request has at most ${MAX_BODY_BYTES} bytes.`)]
          : [200, await answerBody(Buffer.concat(chunks).toString())];
      res.writeHead(status, HEADERS).end(JSON.stringify(result));
    });
  });
  server.keepAliveTimeout = 60_000;
  await once(server.listen(port, "127.0.0.1"), "listening");
  return server;
}

function failure(code: number, message: string): object {
  return { jsonrpc: "2.0", id: null, error: { code, message } };
}
