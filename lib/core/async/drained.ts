import type { Writable } from "node:stream";

export function drainedOrClosed(stream: Writable): Promise<void> {
  return new Promise((resolve) => {
    const resume = (): void => {
      stream.off("drain", resume).off("close", resume);
      resolve();
    };
    stream.on("drain", resume).on("close", resume);
  });
}
