import { join } from "node:path";
import { StartError } from "@/lib/cli/bootstrap/start-error.mjs";
import type { Config } from "@/lib/core/config/config";
import type { DemoView } from "@/lib/features/demo/views";

/** Asking for the demo also lists its API and funds its key, the first time. */
export async function prepareDemo(port: number): Promise<DemoView> {
  const response = await fetch(`http://127.0.0.1:${port}/v1/demo`);
  if (!response.ok) throw new StartError(`The demo could not be set up: ${await response.text()}`);
  return (await response.json()) as DemoView;
}

export function announce(config: Config, dataDir: string, demo: DemoView | null): void {
  const lines = ["", `Meterlock is ready at ${config.origin} (${process.uptime().toFixed(1)} s)`, ""];
  if (demo)
    lines.push(`Make a paid call, for $${demo.usdPrice} of test money on a local chain:`, "", demo.curl, "");
  lines.push(`Logs are in ${join(dataDir, "logs")}. Ctrl-C stops everything.`);
  console.log(lines.join("\n"));
}
