import { pipeline, Readable, Transform } from "node:stream";
import { MIB } from "@/lib/core/http/body";
import type { Reply } from "@/lib/core/http/message";

/** Passes a reply on as it streams, and calls `done` once: with all of it, or with `null` if it was cut off or is over 1 MiB. */
export async function recordReply(
  reply: Reply,
  done: (encoded: string | null) => Promise<void>,
): Promise<Reply> {
  if (!(reply.body instanceof Readable)) {
    await done(encodeReply(reply, Buffer.from(reply.body)));
    return reply;
  }
  let chunks: Buffer[] | null = [];
  let size = 0;
  let complete = false;
  const copier = new Transform({
    transform: (chunk: Buffer, _encoding, next) => {
      size += chunk.length;
      if (size > MIB) chunks = null;
      chunks?.push(chunk);
      next(null, chunk);
    },
    flush: (next) => {
      complete = true;
      void done(chunks && encodeReply(reply, Buffer.concat(chunks))).finally(next);
    },
  });
  return { ...reply, body: pipeline(reply.body, copier, () => complete || void done(null)) };
}

function encodeReply({ status, headers }: Reply, body: Buffer): string {
  return JSON.stringify({ status, headers, body: body.toString("base64") });
}

export function decodeReply(encoded: string): Reply {
  const { body, ...rest } = JSON.parse(encoded) as Reply & { body: string };
  return { ...rest, body: Buffer.from(body, "base64") };
}
