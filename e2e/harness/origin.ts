import { once } from "node:events";
import { type IncomingHttpHeaders, type Server, type ServerResponse, createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";

export type Seen = { method: string; url: string; headers: IncomingHttpHeaders; body: Buffer };
export type Script = (response: ServerResponse, request: Seen) => unknown;
export type Listening = { url: string; close(): Promise<void> };
export type Origin = Listening & { requests: Seen[] };

export const GOODS = "the goods";

const listening = new Set<Listening>();

/** Puts a server on a free loopback port until it is closed, alone or by `closeOrigins`. */
export async function listen(server: Server): Promise<Listening> {
  await once(server.listen({ port: 0, host: "127.0.0.1", backlog: 2048 }), "listening");
  const entry: Listening = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      listening.delete(entry);
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
  listening.add(entry);
  return entry;
}

export async function closeOrigins(): Promise<void> {
  await Promise.all([...listening].map((entry) => entry.close()));
}

/** An HTTP server that records each whole request, then lets `script` answer it. */
export async function startOrigin(script: Script = (response) => response.end(GOODS)): Promise<Origin> {
  const requests: Seen[] = [];
  const server = createServer(async (request, response) => {
    const body = await buffer(request).catch(() => null);
    if (!body) return;
    const seen = { method: request.method ?? "", url: request.url ?? "", headers: request.headers, body };
    requests.push(seen);
    await script(response, seen);
  });
  // Longer than any client's, so that a connection is never closed just as it is reused.
  server.keepAliveTimeout = 120_000;
  return { ...(await listen(server)), requests };
}

/** A promise that a test opens by hand, to hold a script at a chosen step. */
export function gate(): { opened: Promise<void>; open(): void } {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { opened, open };
}
