import type { Upstream } from "@/lib/core/egress/egress";
import { MIB } from "@/lib/core/http/body";
import { header } from "@/lib/core/http/message";

export const STREAM_TYPE = /^(text\/event-stream|application\/(x-ndjson|jsonl|json-seq))/i;

/** How long after its headers an answer's end is waited for. One of no stated length may be a stream. */
const STATED_LENGTH_MS = 1000;
const UNKNOWN_LENGTH_MS = 100;

/**
 * Starts reading an answer. The function returned gives all of it, if it ends soon and within 1 MiB.
 * Otherwise that gives nothing, and leaves the body as if it had not been read.
 */
export function readAhead({ headers, body }: Upstream): () => Promise<Buffer | undefined> {
  const length = header(headers, "content-length");
  if (Number(length) > MIB || STREAM_TYPE.test(header(headers, "content-type") ?? ""))
    return async () => undefined;

  const deadline = Date.now() + (length ? STATED_LENGTH_MS : UNKNOWN_LENGTH_MS);
  const chunks: Buffer[] = [];
  let size = 0;
  let stop = (): void => {};
  const stopped = new Promise<void>((resolve) => (stop = resolve));
  const collect = (chunk: Buffer): void => {
    chunks.push(chunk);
    size += chunk.length;
    if (size <= MIB) return;
    body.pause();
    stop();
  };
  body.on("data", collect).once("end", stop).once("close", stop);
  if (body.destroyed) stop();

  return async () => {
    const timer = setTimeout(stop, Math.max(0, deadline - Date.now()));
    await stopped;
    clearTimeout(timer);
    if (body.readableEnded) return Buffer.concat(chunks);
    body.pause().off("data", collect);
    if (size > 0 && !body.destroyed) body.unshift(Buffer.concat(chunks));
    return undefined;
  };
}
