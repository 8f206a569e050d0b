/** A handler is told to wait once this much of what it wrote is unread. */
const QUEUED_BYTES = 64 * 1024;

/** Turns calls of `write` and `end` into a stream, with the back-pressure that a socket gives. */
export class HeldBody {
  readonly stream: ReadableStream<Uint8Array>;
  ended = false;
  #controller!: ReadableStreamDefaultController<Uint8Array>;
  #open = true;
  #full = false;
  #waiting: (() => void)[] = [];

  constructor(drain: () => void) {
    const wake = (): void => {
      for (const done of this.#waiting.splice(0)) process.nextTick(done);
      if (this.#full) process.nextTick(drain);
      this.#full = false;
    };
    this.stream = new ReadableStream<Uint8Array>(
      {
        start: (controller) => void (this.#controller = controller),
        pull: wake,
        // The rest is dropped, and a handler that was waiting for room goes on to find the response closed.
        cancel: () => {
          this.#open = false;
          wake();
        },
      },
      new ByteLengthQueuingStrategy({ highWaterMark: QUEUED_BYTES }),
    );
  }

  /** Takes the arguments of `response.write`. */
  write([chunk, ...rest]: unknown[]): boolean {
    const encoding = rest.find((argument) => typeof argument === "string") as BufferEncoding | undefined;
    const done = rest.find((argument) => typeof argument === "function") as (() => void) | undefined;
    if (typeof chunk !== "string" && !(chunk instanceof Uint8Array))
      throw new TypeError("A response takes strings and bytes only.");
    // Copied, as the handler may reuse its buffer.
    const bytes = typeof chunk === "string" ? Buffer.from(chunk, encoding) : Buffer.from(chunk);
    if (this.#open && bytes.length > 0) this.#controller.enqueue(bytes);
    this.#full = this.#open && (this.#controller.desiredSize ?? 0) <= 0;
    if (done && this.#full) this.#waiting.push(done);
    else if (done) process.nextTick(done);
    return this.#open && !this.#full;
  }

  end(given: unknown[]): void {
    if (given[0]) this.write(given);
    if (this.#open) this.#controller.close();
    for (const done of this.#waiting.splice(0)) process.nextTick(done);
    this.#open = false;
    this.ended = true;
  }

  fail(error: Error): void {
    if (this.#open) this.#controller.error(error);
    this.#open = false;
  }
}
