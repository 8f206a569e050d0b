import { randomBytes } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";

/** Its length is a prime, so that a buffer which is dropped, repeated or moved never lines up with it again. */
const PATTERN = randomBytes(1_048_573);

function* pattern(size: number): Generator<Buffer> {
  for (let sent = 0; sent < size; sent += PATTERN.length) yield PATTERN.subarray(0, size - sent);
}

/** Answers with `size` bytes, as fast as they are taken. */
export async function sendLarge(response: ServerResponse, size: number): Promise<void> {
  response.setHeader("content-type", "application/octet-stream");
  await pipeline(Readable.from(pattern(size)), response).catch(() => {});
}

/** Throws unless the answer is a 200 with every byte that `sendLarge` sent. `pace` may hold the reading up. */
export async function readLarge(
  answer: IncomingMessage,
  size: number,
  pace?: (received: number) => unknown,
): Promise<void> {
  if (answer.statusCode !== 200) throw new Error(`Got ${answer.statusCode}: ${await text(answer)}`);
  let received = 0;
  for await (const chunk of answer as AsyncIterable<Buffer>) {
    for (let at = 0; at < chunk.length;) {
      const from = received % PATTERN.length;
      const expected = PATTERN.subarray(from, from + chunk.length - at);
      if (!expected.equals(chunk.subarray(at, at + expected.length)))
        throw new Error(`The answer differs after byte ${received}.`);
      at += expected.length;
      received += expected.length;
    }
    await pace?.(received);
  }
  if (received !== size) throw new Error(`The answer has ${received} bytes, not ${size}.`);
}
