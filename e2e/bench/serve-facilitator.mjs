import { createServer } from "node:http";
import { text } from "node:stream/consumers";

/**
 * Puts an upstream facilitator behind the least HTTP server that can carry it.
 * @param {import("@x402/core/facilitator").x402Facilitator} facilitator
 */
export function serveFacilitator(facilitator) {
  const server = createServer(async (request, response) => {
    if (request.url === "/supported") return void response.end(JSON.stringify(facilitator.getSupported()));
    try {
      const { paymentPayload, paymentRequirements } = JSON.parse(await text(request));
      const action = request.url?.endsWith("/settle") ? "settle" : "verify";
      response.end(JSON.stringify(await facilitator[action](paymentPayload, paymentRequirements)));
    } catch (error) {
      response.writeHead(500).end(JSON.stringify({ errorReason: String(error).slice(0, 80) }));
    }
  });
  server.keepAliveTimeout = 120_000;
  server.listen({ port: 0, host: "127.0.0.1", backlog: 2048 }, () => process.send?.(server.address()));
  process.on("disconnect", () => process.exit());
}
