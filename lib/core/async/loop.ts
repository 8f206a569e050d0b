import type { Log } from "../log";

export type Loop = {
  /** Runs the step now, or once more as soon as the current run ends. */
  wake: () => void;
  stop: () => Promise<void>;
  /** The last run's error, or `null` if it succeeded. */
  failure: () => unknown;
};

const RETRY_MS = 500;

/** Runs `step` again and again, never twice at once. A failure is logged once per streak and retried. */
export function startLoop(log: Log, name: string, everyMs: number, step: () => Promise<void>): Loop {
  const state = { stopped: false, woken: false, failure: null as unknown, interrupt: (): void => {} };

  const pause = (ms: number): Promise<void> =>
    new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      state.interrupt = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });

  const run = async (): Promise<void> => {
    while (!state.stopped) {
      state.woken = false;
      try {
        await step();
        if (state.failure) log.info({ loop: name }, "recovered");
        state.failure = null;
      } catch (error) {
        if (!state.failure && !state.stopped) log.warn({ loop: name, err: error }, "step failed; retrying");
        state.failure = error;
      }
      if (state.stopped) return;
      if (state.failure) await pause(RETRY_MS);
      else if (!state.woken) await pause(everyMs);
    }
  };
  const finished = Promise.resolve().then(run);

  return {
    wake: () => {
      state.woken = true;
      if (!state.failure) state.interrupt();
    },
    stop: () => {
      state.stopped = true;
      state.interrupt();
      return finished;
    },
    failure: () => state.failure,
  };
}
