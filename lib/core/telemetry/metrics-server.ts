import { createServer, type Server } from "node:http";
import { collectDefaultMetrics } from "prom-client";
import type { Core } from "../core";
import { createScraper, type Gauges, metricsOf } from "./metrics";

/** A server of its own, so that the public port never has the route. */
export function createMetricsServer(core: Core, gauges: Gauges[]): Server {
  const { registry } = metricsOf(core);
  collectDefaultMetrics({ register: registry });
  const scrape = createScraper(core, gauges);
  return createServer((request, response) => {
    if (request.url !== "/metrics") return void response.writeHead(404).end();
    scrape().then(
      (text) => response.writeHead(200, { "content-type": registry.contentType }).end(text),
      () => response.writeHead(500).end(),
    );
  });
}
