import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { Stoppable } from "@/lib/cli/processes/keep-running";

const NOTE = "Made-up data from Meterlock's demo API.";
const CONDITIONS = ["sunny", "cloudy", "light rain", "windy", "fog"];
const ECHO_LIMIT_BYTES = 1024 * 1024;
const STREAM_EVENTS = 5;
const STREAM_GAP_MS = 400;

type Handler = (request: IncomingMessage, response: ServerResponse, url: URL) => void | Promise<void>;

const ROUTES: Record<string, Handler> = {
  "GET /weather": weather,
  "POST /echo": echo,
  "GET /stream": stream,
};

/** An ordinary HTTP API that knows nothing of payments, to put behind the paywall. */
export async function startDemoApi(port: number): Promise<Stoppable> {
  const server = createServer((request, response) => {
    answer(request, response).catch(() => response.destroy());
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    async stop(): Promise<void> {
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}

async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const url = new URL(`http://localhost${request.url}`);
  const handler = ROUTES[`${request.method} ${url.pathname}`];
  if (handler) return handler(request, response, url);
  json(response, 404, {
    error: "not_found",
    message: `The demo API serves ${Object.keys(ROUTES).join(", ")}.`,
  });
}

function json(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { "content-type": "application/json" }).end(`${JSON.stringify(body)}\n`);
}

function weather(_request: IncomingMessage, response: ServerResponse, url: URL): void {
  const city = url.searchParams.get("city")?.trim() || "Lisbon";
  const seed = createHash("sha256").update(city.toLowerCase()).digest();
  const conditions = CONDITIONS[seed.readUInt8(0) % CONDITIONS.length];
  json(response, 200, { city, temperatureC: 5 + (seed.readUInt8(1) % 25), conditions, note: NOTE });
}

async function echo(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes <= ECHO_LIMIT_BYTES) chunks.push(chunk);
  }
  if (bytes > ECHO_LIMIT_BYTES) {
    return json(response, 413, { error: "body_too_large", message: "The demo API echoes at most 1 MiB." });
  }
  const contentType = request.headers["content-type"] ?? null;
  json(response, 200, { body: Buffer.concat(chunks).toString(), bytes, contentType, note: NOTE });
}

function stream(_request: IncomingMessage, response: ServerResponse): void {
  response.writeHead(200, { "content-type": "text/event-stream", "cache-control": "no-store" });
  let sent = 0;
  const send = (): void => {
    response.write(`data: ${JSON.stringify({ event: ++sent, of: STREAM_EVENTS, note: NOTE })}\n\n`);
    if (sent < STREAM_EVENTS) return;
    clearInterval(timer);
    response.end();
  };
  const timer = setInterval(send, STREAM_GAP_MS);
  response.once("close", () => clearInterval(timer));
  send();
}
