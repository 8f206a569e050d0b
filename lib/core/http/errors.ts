import { ChainUnavailableError, RpcError } from "../chain/rpc";
import { isConnectionFailure } from "../db/connect";
import type { Log } from "../log";
import { MissingKeyError } from "../vault/errors";
import { type HeaderMap, json, type Reply } from "./message";

export const ERROR_HEADER = "x-meterlock-error";

type Extras = { fields?: Record<string, unknown>; headers?: HeaderMap };

/** An answer to the caller. `message` gives the cause and the remedy. */
export class ApiError extends Error {
  override readonly name = "ApiError";
  readonly status: number;
  readonly code: string;
  readonly extras: Extras;

  constructor(status: number, code: string, message: string, extras: Extras = {}) {
    super(message);
    this.status = status;
    this.code = code;
    this.extras = extras;
  }
}

/** Also the answer for another account's object. */
export function notFound(what: string): ApiError {
  return new ApiError(404, "not_found", `There is no such ${what}.`);
}

export type Issue = { path: string; message: string };

export const MAX_ISSUES = 20;

export function invalidRequest(...issues: Issue[]): ApiError {
  const shown = issues.slice(0, MAX_ISSUES);
  const message = shown.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join("; ");
  return new ApiError(400, "invalid_request", message, { fields: { issues: shown } });
}

export const RETRY_SOON: Extras = { headers: { "retry-after": "2" } };

/** Logs what is not the caller's doing, and hides its details from them. */
export function toApiError(error: unknown, log: Log, requestId: string): ApiError {
  if (error instanceof ApiError) return error;
  if (error instanceof ChainUnavailableError || error instanceof RpcError) {
    log.warn({ requestId, err: error }, "a chain's node failed");
    return new ApiError(
      503,
      "chain_unavailable",
      "The network's node is not answering. Try again shortly.",
      RETRY_SOON,
    );
  }
  if (isConnectionFailure(error)) {
    log.warn({ requestId, err: error }, "the database is unreachable");
    return new ApiError(
      503,
      "database_unavailable",
      "The database is not answering. Try again shortly.",
      RETRY_SOON,
    );
  }
  if (error instanceof MissingKeyError) {
    log.error({ requestId, err: error }, "a master key is missing");
    return new ApiError(
      503,
      "master_key_unavailable",
      "This server lacks the master key of a secret that the request needs. Tell its operator.",
    );
  }
  log.error({ requestId, err: error }, "request failed");
  return new ApiError(500, "internal_error", "Meterlock failed. Its log has the cause under this requestId.");
}

export function errorReply(error: ApiError, requestId: string): Reply {
  const body = { ...error.extras.fields, error: error.code, message: error.message, requestId };
  return json(body, error.status, { ...error.extras.headers, [ERROR_HEADER]: error.code });
}
