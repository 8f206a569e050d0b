import type { Answer } from "./answer";

export type Limits = { bytes: number; waitMs?: number; signal: AbortSignal };

/** `broken` tells whether a body that is still open has failed since. */
export type Held = { answer: Answer; overflowed: boolean; broken: () => boolean };

/**
 * Reads an answer ahead of the buyer, until it ends or a limit is reached. One that ends comes back as bytes, and one
 * that fails meanwhile throws, so neither is paid for unseen.
 */
export async function holdAnswer(answer: Answer, { bytes, waitMs, signal }: Limits): Promise<Held> {
  if (answer.body instanceof Uint8Array) return { answer, overflowed: false, broken: () => false };
  const reader = answer.body.getReader();
  let broken = false;
  reader.closed.catch(() => (broken = true));

  let stopped = signal.aborted;
  let wake: (nothing: undefined) => void = () => undefined;
  const stop = (): void => {
    stopped = true;
    wake(undefined);
  };
  const timer = waitMs === undefined ? undefined : setTimeout(stop, waitMs);
  signal.addEventListener("abort", stop);

  const chunks: Uint8Array[] = [];
  let size = 0;
  let next = reader.read();
  try {
    while (size <= bytes && !stopped) {
      const read = await new Promise<Awaited<typeof next> | undefined>((resolve, reject) => {
        wake = resolve;
        next.then(resolve, reject);
      });
      if (!read) break;
      if (read.done)
        return { answer: { ...answer, body: join(chunks, size) }, overflowed: false, broken: () => false };
      const chunk = toBytes(read.value);
      chunks.push(chunk);
      size += chunk.length;
      next = reader.read();
    }
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", stop);
    next.catch(() => undefined);
  }

  let waiting: typeof next | undefined = next;
  const body = new ReadableStream<Uint8Array>({
    start: (controller) => void (size > 0 && controller.enqueue(join(chunks.splice(0), size))),
    pull: async (controller) => {
      const read = await (waiting ?? reader.read());
      waiting = undefined;
      if (read.done) controller.close();
      else controller.enqueue(toBytes(read.value));
    },
    cancel: (reason) => reader.cancel(reason),
  });
  return { answer: { ...answer, body }, overflowed: size > bytes, broken: () => broken };
}

/** Servers let a handler's stream hold strings, though the type does not. */
export function toBytes(chunk: Uint8Array | string): Uint8Array {
  return typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk;
}

function join(chunks: Uint8Array[], size: number): Uint8Array {
  const whole = new Uint8Array(size);
  let at = 0;
  for (const chunk of chunks) {
    whole.set(chunk, at);
    at += chunk.length;
  }
  return whole;
}
