import type { Readable } from "node:stream";

const TIMEOUT_MS = 10_000;

/** Reads the whole body of someone else's answer. Throws if it is large, drips or never ends. */
export async function readSmall(body: Readable, maxBytes: number): Promise<Buffer> {
  const timer = setTimeout(() => body.destroy(new Error("too slow")), TIMEOUT_MS);
  try {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of body as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > maxBytes) throw new Error("too large");
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } finally {
    clearTimeout(timer);
  }
}
