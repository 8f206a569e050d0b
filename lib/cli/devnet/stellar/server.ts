import { createServer, type IncomingMessage, type Server } from "node:http";
import { z } from "zod";
import { horizonPage } from "./horizon";
import type { Ledgers } from "./ledgers";
import { methodsOf } from "./methods";

const MAX_BODY_BYTES = 512 * 1024;
const TICK_MS = 20;

const HEADERS = {
  "content-type": "application/json",
  "access-control-allow-origin": "*",
  "access-control-allow-headers": "*",
  "access-control-allow-methods": "GET, POST",
};

const call = z.object({ id: z.unknown(), method: z.string(), params: z.unknown().optional() });

/** JSON-RPC by POST, and a little of Horizon by GET. A journal that cannot be written ends the process. */
export function createSimulatorServer(ledgers: Ledgers): Server {
  const methods = methodsOf(ledgers);

  const answerCall = async (body: string): Promise<object> => {
    let id: unknown = null;
    const failure = (code: number, message: string): object => ({
      jsonrpc: "2.0",
      id,
      error: { code, message },
    });
    try {
      const request = call.parse(JSON.parse(body));
      id = request.id;
      const method = methods.get(request.method);
      if (!method) return failure(-32_601, "The simulator has no such method.");
      return { jsonrpc: "2.0", id, result: await method(request.params) };
    } catch (error) {
      return failure(
        -32_602,
        error instanceof z.ZodError ? z.prettifyError(error) : (error as Error).message,
      );
    }
  };

  const answer = async (request: IncomingMessage): Promise<[number, object?]> => {
    if (request.method === "OPTIONS") return [204];
    const body = await readBody(request);
    if (body === undefined) return [413, { title: "The request is too large." }];
    ledgers.advance();
    if (request.method === "POST") return [200, await answerCall(body)];
    const [path, query] = (request.url ?? "").split("?");
    const page = horizonPage(ledgers, path ?? "", new URLSearchParams(query));
    return page ? [200, page] : [404, { status: 404, title: "Resource Missing" }];
  };

  const timer = setInterval(() => ledgers.advance(), TICK_MS);
  return createServer((request, response) => {
    void answer(request).then(([status, json]) =>
      response.writeHead(status, HEADERS).end(JSON.stringify(json)),
    );
  }).on("close", () => clearInterval(timer));
}

/** Nothing if it is too long, or was cut off. */
async function readBody(request: IncomingMessage): Promise<string | undefined> {
  let body = "";
  try {
    for await (const chunk of request.setEncoding("utf8")) if (body.length <= MAX_BODY_BYTES) body += chunk;
  } catch {
    return undefined;
  }
  return body.length > MAX_BODY_BYTES ? undefined : body;
}
