import { createHash, randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { bodyChunks, MAX_PROXIED_BODY, MIB } from "./body";
import type { Incoming, Reply } from "./message";

/** A request body that can be sent twice: once to learn the price, and once with the payment. */
export type SpooledBody = {
  size: number;
  sha256: string;
  read: () => Buffer | Readable;
  close: () => Promise<void>;
};

const READ_BYTES = 256 * 1024;

/** Keeps the body until the answer has ended, as a server may answer while it is still reading the request. */
export async function withSpooledBody(
  request: Incoming,
  answer: (body: SpooledBody) => Promise<Reply>,
): Promise<Reply> {
  const body = await spoolBody(request);
  let reply: Reply | undefined;
  try {
    return (reply = await answer(body));
  } finally {
    if (reply?.body instanceof Readable && !reply.body.closed)
      reply.body.once("close", () => void body.close());
    else await body.close();
  }
}

export function toStream(body: Buffer | Readable | null): Readable {
  return body instanceof Readable ? body : Readable.from(body?.length ? [body] : []);
}

/** In memory up to 1 MiB, and past that in a file with no name, which even a killed process leaves no trace of. */
export async function spoolBody(request: Incoming): Promise<SpooledBody> {
  const hash = createHash("sha256");
  let chunks: Buffer[] = [];
  let size = 0;
  let file: FileHandle | undefined;
  try {
    for await (const chunk of bodyChunks(request, MAX_PROXIED_BODY)) {
      hash.update(chunk);
      size += chunk.length;
      chunks.push(chunk);
      if (size <= MIB) continue;
      file ??= await openNameless();
      await file.appendFile(Buffer.concat(chunks));
      chunks = [];
    }
  } catch (error) {
    await file?.close();
    throw error;
  }
  return {
    size,
    sha256: hash.digest("hex"),
    read: () =>
      file
        ? Readable.from(readFrom(file, size), { objectMode: false }).on("error", () => {})
        : Buffer.concat(chunks),
    close: async () => file?.close(),
  };
}

async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `meterlock-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await unlink(path);
  return file;
}

async function* readFrom(file: FileHandle, size: number): AsyncGenerator<Buffer> {
  for (let position = 0; position < size;) {
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(READ_BYTES), 0, READ_BYTES, position);
    if (bytesRead === 0) throw new Error("The spooled body is shorter than what was written.");
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}
