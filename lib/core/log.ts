import { DrizzleQueryError } from "drizzle-orm/errors";
import pino, { type Logger } from "pino";
import { redactCredentials } from "./vault/credential";

export type Log = Logger;

/** JSON lines on standard output. Pass an error as `{ err }`. */
export function createLog(level: string): Log {
  const options = {
    level,
    base: { pid: process.pid },
    timestamp: pino.stdTimeFunctions.isoTime,
    serializers: { err: describeError },
  };
  return pino(options, { write });
}

const output = pino.destination({ sync: true });
let unwritten = "";

/** Lines that come this close together share a write. A `kill -9` loses those not yet written. */
const FLUSH_MS = 25;

function write(line: string): void {
  if (unwritten === "") setTimeout(flush, FLUSH_MS).unref();
  unwritten += line;
}

function flush(): void {
  if (unwritten !== "") output.write(redactCredentials(unwritten));
  unwritten = "";
}

process.on("exit", flush);

type ErrorRecord = { type: string; message: string; stack?: string };

/** Keeps only what is safe: a failed query's own message lists its parameters, so its cause stands in. */
export function describeError(error: unknown): ErrorRecord {
  if (error instanceof DrizzleQueryError) return describeError(error.cause);
  if (error instanceof AggregateError) return describeError(error.errors[0]);
  if (!(error instanceof Error)) return { type: typeof error, message: String(error) };
  return { type: error.name, message: error.message, stack: error.stack };
}
