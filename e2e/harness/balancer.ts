import { once } from "node:events";
import { Agent, createServer, request } from "node:http";

/** Above every limit of the gateway's, so that a refusal is always the gateway's own. */
const maxHeaderSize = 1 << 20;

export type Balancer = { close(): Promise<void> };

/** A stand-in for a load balancer. It gives each request to the next of `ports`, unchanged, and retries none. */
export async function startBalancer(port: number, ports: number[]): Promise<Balancer> {
  let turn = 0;
  const server = createServer({ maxHeaderSize, keepAliveTimeout: 120_000 }, (incoming, outgoing) => {
    const agent = new Agent({ keepAlive: true });
    const { method, url: path, headers } = incoming;
    const onward = request({
      agent,
      host: "127.0.0.1",
      port: ports[turn++ % ports.length],
      method,
      path,
      headers,
      maxHeaderSize,
    });
    outgoing.on("close", () => agent.destroy());
    onward.on("error", () => outgoing.headersSent || outgoing.destroy());
    onward.on("response", (answer) => {
      outgoing.writeHead(answer.statusCode as number, answer.rawHeaders).flushHeaders();
      answer.on("error", () => outgoing.destroy());
      answer.on("end", () => outgoing.addTrailers(answer.trailers)).pipe(outgoing);
    });
    incoming.pipe(onward);
  });
  await once(server.listen({ port, host: "127.0.0.1", backlog: 2048 }), "listening");
  return {
    async close() {
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}
