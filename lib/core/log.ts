import { DrizzleQueryError } from "drizzle-orm/errors";
import { type Logger, pino } from "pino";
import { redactCredentials } from "./vault/credential";

export type Log = Logger;

/** JSON lines on standard output. Pass an error as `{ err }`. */
export function createLog(level: string): Log {
  return pino({
    level,
    base: { pid: process.pid },
    timestamp: pino.stdTimeFunctions.isoTime,
    serializers: { err: describeError },
    hooks: { streamWrite: redactCredentials },
  });
}

type ErrorRecord = { type: string; message: string; stack?: string };

/** Keeps only what is safe: a failed query's own message lists its parameters, so its cause stands in. */
export function describeError(error: unknown): ErrorRecord {
  if (error instanceof DrizzleQueryError) return describeError(error.cause);
  if (error instanceof AggregateError) return describeError(error.errors[0]);
  if (!(error instanceof Error)) return { type: typeof error, message: String(error) };
  return { type: error.name, message: error.message, stack: error.stack };
}
