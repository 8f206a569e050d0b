import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { z } from "zod";
import { RpcError } from "@/lib/core/chain/rpc";
import { placeGenesis } from "./genesis";
import { Ledger } from "./ledger";
import { createMethods, fail, INVALID_PARAMS } from "./methods";

export type ChainSettings = { journal: string; port: number; blockTimeMs: number; feePayer: string };

const MAX_BODY_BYTES = 1_000_000;
const HEADERS = {
  "content-type": "application/json",
  "access-control-allow-origin": "*",
  "access-control-allow-headers": "*",
  "access-control-max-age": "600",
};

/** Serves the local Solana chain on loopback. Any other error than a caller's ends the process, which then starts from its journal. */
export async function serveSolana({ journal, port, blockTimeMs, feePayer }: ChainSettings): Promise<Server> {
  const ledger = new Ledger({ journal, blockTimeMs, salt: feePayer });
  placeGenesis(ledger, feePayer);
  const methods = new Map(Object.entries(createMethods(ledger)));

  const answer = (call: unknown): object => {
    const { id = null, method, params } = (call ?? {}) as { id?: unknown; method?: string; params?: unknown };
    try {
      const run = methods.get(method ?? "") ?? fail(-32_601, "Method not found");
      ledger.tick();
      return { jsonrpc: "2.0", id, result: run(Array.isArray(params) ? params : []) ?? null };
    } catch (error) {
      if (error instanceof z.ZodError)
        return { jsonrpc: "2.0", id, error: { code: INVALID_PARAMS, message: z.prettifyError(error) } };
      if (!(error instanceof RpcError)) throw error;
      return { jsonrpc: "2.0", id, error: { code: error.code, message: error.message, data: error.data } };
    }
  };

  const answerBody = (body: string): object => {
    let calls: unknown;
    try {
      calls = JSON.parse(body);
    } catch {
      return { jsonrpc: "2.0", id: null, error: { code: -32_700, message: "Parse error" } };
    }
    return Array.isArray(calls) ? calls.map(answer) : answer(calls);
  };

  const server = createServer((req, res) => {
    if (req.method !== "POST") return void res.writeHead(req.method === "OPTIONS" ? 204 : 405, HEADERS).end();
    let body = "";
    req.setEncoding("utf8");
    req.on("data", (chunk: string) => (body += chunk).length > MAX_BODY_BYTES && req.destroy());
    req.on("end", () => res.writeHead(200, HEADERS).end(JSON.stringify(answerBody(body))));
  });
  server.keepAliveTimeout = 60_000;
  await once(server.listen(port, "127.0.0.1"), "listening");
  return server;
}
