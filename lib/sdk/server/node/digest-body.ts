import { createHash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import { DIGESTED_BYTES } from "../exchange";

/** Hashes what a body parser made of the body, or else the start of the stream, which is then put back. */
export async function digestBody(request: IncomingMessage, parsed: unknown): Promise<string> {
  const hash = createHash("sha256");
  const length = request.headers["content-length"];
  if (!Number(length) && !request.headers["transfer-encoding"]) return "";
  if (request.readableDidRead) {
    const text = (): string =>
      JSON.stringify(parsed ?? null, (_, value) => (typeof value === "bigint" ? `${value}n` : value));
    return `${hash.update(parsed instanceof Uint8Array ? parsed : text()).digest("hex")} ${length}`;
  }
  const start = await peek(request);
  // A stream flows again only a tick after its last `readable` listener has gone.
  await nextTurn();
  return `${hash.update(start.subarray(0, DIGESTED_BYTES)).digest("hex")} ${start.length < DIGESTED_BYTES ? "" : length}`;
}

function peek(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const take = (): void => {
      while (request.readableLength > 0) {
        const chunk = Buffer.from(request.read() as Buffer);
        chunks.push(chunk);
        size += chunk.length;
      }
      if (!request.complete && !request.destroyed && size < DIGESTED_BYTES) return;
      request.off("readable", take).off("close", take);
      const start = Buffer.concat(chunks);
      // In the tick of the last read, or the stream would end.
      if (size > 0) request.unshift(start);
      resolve(start);
    };
    if (request.complete || request.destroyed) take();
    else request.on("readable", take).on("close", take);
  });
}
