import { type Answer, withHeaders } from "./answer";

/** After a buyer hangs up, a handler gets this long to finish and say what was used. */
const GRACE_MS = 5000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export type Ending = {
  signal: AbortSignal;
  /** After this long it is cut off, and charged. */
  maxMs: number;
  /** Gives the trailers. */
  charge: () => Promise<Record<string, string>>;
  /** The handler broke its answer off. */
  forgive: () => void;
};

/** Passes a body on as it comes, and charges before its end is sent. Hanging up does not avoid the charge. */
export function streamThenCharge(answer: Answer, { signal, maxMs, charge, forgive }: Ending): Answer {
  const reader = (answer.body as ReadableStream<Uint8Array>).getReader();
  const trailers = new Headers();
  let ended: Promise<void> | undefined;
  const end = async (): Promise<void> => {
    clearTimeout(cutting);
    for (const [name, value] of Object.entries(await charge())) trailers.set(name, value);
  };
  const broke = async (): Promise<void> => {
    clearTimeout(cutting);
    forgive();
  };
  const drain = async (): Promise<void> => {
    const timer = setTimeout(() => reader.cancel().catch(() => undefined), GRACE_MS);
    try {
      // The pause is for a source that is always ready, which would starve the timer.
      while (!(await reader.read()).done) await new Promise((resolve) => setTimeout(resolve));
    } catch {
      if (!signal.aborted) return broke();
    } finally {
      clearTimeout(timer);
    }
    await end();
  };
  // `charge` reports its own failure, and there is no buyer left to tell.
  const hangUp = (): void => void (ended ??= drain().catch(() => undefined));
  signal.addEventListener("abort", hangUp);

  let cutOff = false;
  const cutting = setTimeout(
    () => {
      cutOff = true;
      // Not left to the next read, which a buyer who has stopped reading would never cause.
      (ended ??= end()).catch(() => undefined);
      reader.cancel().catch(() => undefined);
    },
    Math.min(maxMs, LONGEST_TIMER_MS),
  );

  const body = new ReadableStream<Uint8Array>({
    pull: async (controller) => {
      const read = await reader.read().catch((error: unknown) => {
        ended ??= broke();
        throw error;
      });
      if (!read.done) return controller.enqueue(read.value);
      await (ended ??= end());
      if (cutOff) throw new Error("The stream outlasted its payment.");
      controller.close();
    },
    cancel: hangUp,
  });
  const streamed = withHeaders({ ...answer, body, trailers }, {});
  // With a length the buyer would have all of it, and no trailer, before the charge.
  streamed.headers.delete("content-length");
  return streamed;
}
