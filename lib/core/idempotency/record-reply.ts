import { PassThrough, Readable } from "node:stream";
import { drainedOrClosed } from "../async/drained";
import { MIB } from "../http/body";
import type { Reply } from "../http/message";

/** How long an answer is still read after its caller has left. */
const ABANDONED_MS = 60_000;

type Done = (encoded: string | null) => Promise<void>;

/** Passes a reply on as it streams, and calls `done` once: with all of it, or with `null` if it was cut off or is over 1 MiB. */
export async function recordReply(reply: Reply, done: Done): Promise<Reply> {
  if (!(reply.body instanceof Readable)) {
    await done(encodeReply(reply, Buffer.from(reply.body)));
    return reply;
  }
  const toCaller = new PassThrough().on("error", () => {});
  void copy(reply, reply.body, toCaller, done);
  return { ...reply, body: toCaller };
}

async function copy(reply: Reply, source: Readable, toCaller: PassThrough, done: Done): Promise<void> {
  toCaller.once("close", () => source.destroyed || setTimeout(() => source.destroy(), ABANDONED_MS).unref());
  let chunks: Buffer[] | null = [];
  let size = 0;
  try {
    for await (const chunk of source as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MIB) chunks = null;
      chunks?.push(chunk);
      if (toCaller.destroyed && !chunks) break;
      if (!toCaller.destroyed && !toCaller.write(chunk)) await drainedOrClosed(toCaller);
    }
    await done(chunks && encodeReply(reply, Buffer.concat(chunks)));
    toCaller.end();
  } catch (error) {
    await done(null);
    toCaller.destroy(error as Error);
  }
}

export function encodeReply({ status, headers }: Reply, body: Buffer): string {
  return JSON.stringify({ status, headers, body: body.toString("base64") });
}

export function decodeReply(encoded: string): Reply {
  const { body, ...rest } = JSON.parse(encoded) as Reply & { body: string };
  return { ...rest, body: Buffer.from(body, "base64") };
}

/** A stored reply, marked as one that is given again. */
export function replayOf(encoded: string): Reply {
  const reply = decodeReply(encoded);
  return { ...reply, headers: { ...reply.headers, "idempotent-replayed": "true" } };
}
