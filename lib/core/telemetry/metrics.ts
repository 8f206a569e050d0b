import { Gauge, Histogram, Registry } from "prom-client";
import { oncePer } from "../async/memoize";
import type { Core } from "../core";

export type Reading = { labels: Record<string, string>; value: number };

/** Gauges that are read together when Prometheus asks. `help` has an entry for each, by its name without the prefix. */
export type Gauges = {
  labels: string[];
  help: Record<string, string>;
  read: (core: Core) => Promise<Record<string, Reading[]>>;
};

export const metricsOf = oncePer((_core: Core) => {
  const registry = new Registry();
  const requests = new Histogram({
    name: "meterlock_request_seconds",
    help: "Time until a request's answer began",
    labelNames: ["route", "status"],
    buckets: [0.005, 0.025, 0.1, 0.5, 1, 2.5, 5, 15, 60],
    registers: [registry],
  });
  return { registry, requests };
});

/** Gives the function that makes one scrape's text. Gauges that cannot be read are left out, and the rest still show. */
export function createScraper(core: Core, groups: Gauges[]): () => Promise<string> {
  const { registry } = metricsOf(core);
  const updates = groups.map(({ labels, help, read }) => {
    const gauges = Object.entries(help).map(
      ([name, text]) =>
        [
          name,
          new Gauge({ name: `meterlock_${name}`, help: text, labelNames: labels, registers: [registry] }),
        ] as const,
    );
    return async (): Promise<void> => {
      const readings = await read(core).catch(
        (err: unknown) => void core.log.warn({ err }, "metrics were not read"),
      );
      for (const [name, gauge] of gauges) {
        gauge.reset();
        for (const reading of readings?.[name] ?? []) gauge.set(reading.labels, reading.value);
      }
    };
  });
  return async () => {
    await Promise.all(updates.map((update) => update()));
    return registry.metrics();
  };
}
