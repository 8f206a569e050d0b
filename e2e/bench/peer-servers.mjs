// The servers that stand beside the paywall in a benchmark. Each runs in a process of its own.
import { Agent, createServer, request } from "node:http";

const { role, ...settings } = JSON.parse(process.env.PEER_SETTINGS ?? "");
const GOODS = JSON.stringify({ sky: "clear", temperatureC: 21 });

const origin = (_request, response) =>
  response.writeHead(200, { "content-type": "application/json", "content-length": GOODS.length }).end(GOODS);

function proxy() {
  const agent = new Agent({ keepAlive: true });
  const { hostname, port } = new URL(settings.originUrl);
  return (incoming, response) => {
    const { url: path, method, headers } = incoming;
    const outgoing = request({ hostname, port, path, method, headers, agent }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(outgoing.on("error", () => response.destroy()));
  };
}

async function middleware() {
  const [{ HTTPFacilitatorClient }, { ExactEvmScheme }, x402, { default: express }] = await Promise.all([
    import("@x402/core/server"),
    import("@x402/evm/exact/server"),
    import("@x402/express"),
    import("express"),
  ]);
  const { facilitatorUrl: url, accepts } = settings;
  const server = new x402.x402ResourceServer(new HTTPFacilitatorClient({ url }));
  server.register(accepts.network, new ExactEvmScheme());
  return express()
    .use(x402.paymentMiddleware({ "GET /paid": { accepts } }, server))
    .get("/paid", origin);
}

const server = createServer(await { origin: () => origin, proxy, middleware }[role]());
server.keepAliveTimeout = 120_000;
server.listen({ port: 0, host: "127.0.0.1", backlog: 2048 }, () => process.send?.(server.address()));
process.on("disconnect", () => process.exit());
