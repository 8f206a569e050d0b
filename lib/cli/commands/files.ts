import {
  createReadStream,
  createWriteStream,
  mkdtempSync,
  openAsBlob,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import type { ReadableStream as NodeStream } from "node:stream/web";
import { usageError } from "./failure";

export type Sink = (bytes: ReadableStream<Uint8Array> | null) => Promise<void>;

export function fileError(verb: string, path: string, error: unknown): Error {
  return usageError(`Cannot ${verb} ${path} (${(error as NodeJS.ErrnoException).code}).`);
}

/** `-` is the standard input. */
export async function readInput(path: string): Promise<Buffer> {
  try {
    return path === "-" ? await buffer(process.stdin) : readFileSync(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** A file of any size, or without a path the standard input. */
export function openInput(path = "-"): ReadableStream<Uint8Array> {
  if (path === "-" && process.stdin.isTTY) throw usageError("Name a file, or pipe one in.");
  try {
    if (path !== "-" && statSync(path).isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
    const input = path === "-" ? process.stdin : createReadStream(path, { fd: openSync(path, "r") });
    return Readable.toWeb(input, { strategy: { highWaterMark: 16 } }) as ReadableStream<Uint8Array>;
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** The same, for reading more than once. What comes from a pipe is kept on disk meanwhile. */
export async function openBlob(path = "-"): Promise<Blob> {
  const input = openInput(path);
  if (path !== "-" && statSync(path).isFile()) return input.cancel().then(() => openAsBlob(path));
  const folder = mkdtempSync(join(tmpdir(), "meterlock-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  await openOutput(join(folder, "input"))(input);
  return openAsBlob(join(folder, "input"));
}

/**
 * Opens the output at once, so that a bad path is found before anything is paid.
 * A file gets its name only when it is whole, and until then an older one is left alone.
 */
export function openOutput(path: string | undefined, mode = 0o666): Sink {
  const read = (bytes: ReadableStream<Uint8Array> | null): Readable =>
    bytes ? Readable.fromWeb(bytes as NodeStream) : Readable.from([]);
  if (!path || path === "-") return (bytes) => pipeline(read(bytes), process.stdout, { end: false });
  try {
    const old = statSync(path, { throwIfNoEntry: false });
    // A device or a pipe is written as it is.
    if (old && !old.isFile()) {
      const fd = openSync(path, "w");
      return (bytes) => pipeline(read(bytes), createWriteStream(path, { fd }));
    }
    const target = old ? realpathSync(path) : path;
    const draft = `${target}.${process.pid}.part`;
    const fd = openSync(draft, "wx", old ? old.mode & mode : mode);
    process.once("exit", () => rmSync(draft, { force: true }));
    return async (bytes) => {
      await pipeline(read(bytes), createWriteStream(draft, { fd }));
      renameSync(draft, target);
    };
  } catch (error) {
    throw fileError("write", path, error);
  }
}
