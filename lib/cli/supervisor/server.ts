import { createInterface } from "node:readline";
import { serverBundle } from "@/lib/cli/bootstrap/checkout.mjs";
import { type Running, startChild } from "@/lib/cli/processes/child";
import { appendLog } from "@/lib/cli/processes/log-file";

const PINO_WARN = 40;
const REPEAT_AFTER_MS = 10_000;

export type ServerOptions = { dataDir: string; port: number; pages: boolean };

/** Runs `meterlock serve` until it is healthy. All it writes goes to its log, and warnings also to the terminal. */
export async function startServer({ dataDir, port, pages }: ServerOptions): Promise<Running> {
  const args = [serverBundle, "serve", ...(pages ? [] : ["--no-pages"])];
  const server = await startChild(process.execPath, args, {
    name: "server",
    dataDir,
    env: { ...process.env, NODE_ENV: "production", NEXT_TELEMETRY_DISABLED: "1" },
    stopSignal: "SIGTERM",
    pipeOutput: true,
  });
  const show = withoutRepeats(console.error);
  for (const input of [server.process.stdout, server.process.stderr]) {
    if (!input) continue;
    input.on("data", (chunk: Buffer) => appendLog(dataDir, "server", chunk));
    createInterface({ input }).on("line", (line) => {
      const warning = warningIn(line);
      if (warning) show(`! ${warning}`);
    });
  }
  await server.waitUntil(
    async () => (await fetch(`http://127.0.0.1:${port}/health`, { signal: AbortSignal.timeout(5000) })).ok,
  );
  return server;
}

/** The text to show for a log line, if it is a warning or worse. */
export function warningIn(line: string): string | null {
  // Nearly every line is a request's, and parsing them all would slow a busy server.
  if (line.startsWith('{"level":30,')) return null;
  try {
    const { level, msg, err } = JSON.parse(line) as {
      level: number | string;
      msg?: string;
      err?: { message?: string };
    };
    const serious =
      typeof level === "number" ? level >= PINO_WARN : ["warn", "error", "fatal"].includes(level);
    return serious ? [msg, err?.message].filter(Boolean).join(": ") : null;
  } catch {
    return null;
  }
}

function withoutRepeats(print: (text: string) => void): (text: string) => void {
  const recent = new Set<string>();
  return (text: string): void => {
    if (recent.has(text)) return;
    recent.add(text);
    setTimeout(() => recent.delete(text), REPEAT_AFTER_MS).unref();
    print(text);
  };
}
