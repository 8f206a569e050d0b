import type { Hash } from "node:crypto";
import { Readable } from "node:stream";
import { ApiError, invalidRequest } from "./errors";
import { header, type Incoming } from "./message";

export const MIB = 1024 * 1024;
export const MAX_PROXIED_BODY = 100 * MIB;
const MAX_JSON_BODY = MIB;
const MAX_JSON_DEPTH = 32;

/** How long a body that is held in memory may take to arrive. */
const SMALL_BODY_MS = 30_000;

function tooLarge(limit: number): ApiError {
  return new ApiError(
    413,
    "body_too_large",
    `The request body is larger than the limit of ${limit / MIB} MiB.`,
  );
}

export function hasBody({ headers }: Incoming): boolean {
  return headers["transfer-encoding"] !== undefined || Number(header(headers, "content-length") ?? 0) > 0;
}

export function refuseDeclaredSize(request: Incoming, limit: number): void {
  if (Number(header(request.headers, "content-length") ?? 0) > limit) throw tooLarge(limit);
}

/** The body's chunks, up to `limit` bytes. Stopping early leaves the connection open, so that an error can be answered. */
export async function* bodyChunks(request: Incoming, limit: number, hash?: Hash): AsyncGenerator<Buffer> {
  refuseDeclaredSize(request, limit);
  let size = 0;
  try {
    for await (const chunk of request.body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > limit) break;
      hash?.update(chunk);
      yield chunk;
    }
  } catch {
    throw new ApiError(400, "incomplete_body", "The request body ended before it was complete.");
  }
  if (size > limit) throw tooLarge(limit);
}

/** The body as a stream to pass on, or `null` when there is none. */
export function streamBody(request: Incoming, hash?: Hash): Readable | null {
  if (!hasBody(request)) return null;
  const chunks = bodyChunks(request, MAX_PROXIED_BODY, hash);
  // Without `throw`, a receiver's failure ends the generator rather than passing for a fault of the body.
  const iterable = {
    [Symbol.asyncIterator]: () => ({ next: () => chunks.next(), return: () => chunks.return(undefined) }),
  };
  return Readable.from(iterable, { objectMode: false }).on("error", () => {});
}

export async function readBytes(request: Incoming, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  const timer = setTimeout(() => request.body.destroy(), SMALL_BODY_MS);
  try {
    for await (const chunk of bodyChunks(request, limit)) chunks.push(chunk);
  } finally {
    clearTimeout(timer);
  }
  return Buffer.concat(chunks);
}

/** An empty body reads as `{}`. */
export async function readJson(request: Incoming): Promise<unknown> {
  const value = parseJson(await readBytes(request, MAX_JSON_BODY));
  checkValue(value, []);
  return value;
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(utf8.decode(bytes).trim() || "{}");
  } catch {
    throw new ApiError(400, "invalid_json", "The body is not valid JSON in UTF-8.");
  }
}

/** PostgreSQL can store neither a NUL nor half a surrogate pair. */
export function checkText(text: string, path: string): void {
  if (text.includes("\0")) throw invalidRequest({ path, message: "a NUL character is not allowed" });
  if (/\p{Cs}/u.test(text)) throw invalidRequest({ path, message: "the text is not valid Unicode" });
}

function checkValue(value: unknown, path: string[]): void {
  if (typeof value === "string" && /[\0\p{Cs}]/u.test(value)) checkText(value, path.join("."));
  if (typeof value !== "object" || value === null) return;
  if (path.length >= MAX_JSON_DEPTH) {
    throw new ApiError(
      400,
      "json_too_deep",
      `The JSON body is nested deeper than the limit of ${MAX_JSON_DEPTH} levels.`,
    );
  }
  for (const [key, item] of Object.entries(value)) {
    checkValue(key, path);
    path.push(key);
    checkValue(item, path);
    path.pop();
  }
}
