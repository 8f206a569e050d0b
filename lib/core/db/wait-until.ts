import type { Signals } from "./signals";

export type WaitOptions = { timeoutMs: number; signal?: AbortSignal };

const POLL_MS = 1000;

/** Asks `check` again whenever the named signal is raised. Gives `undefined` on a time-out or an abort. */
export async function waitUntil<T>(
  signals: Signals,
  name: string,
  { timeoutMs, signal }: WaitOptions,
  check: () => Promise<T | undefined>,
): Promise<T | undefined> {
  const deadline = Date.now() + timeoutMs;
  const state = { raised: false, resume: (): void => {} };
  const nudge = (): void => {
    state.raised = true;
    state.resume();
  };
  const stopListening = signals.on(name, nudge);
  signal?.addEventListener("abort", nudge);
  try {
    for (;;) {
      state.raised = false;
      const result = await check();
      if (result !== undefined) return result;
      if (signal?.aborted || Date.now() >= deadline) return undefined;
      if (state.raised) continue;
      const timer = setTimeout(nudge, Math.min(POLL_MS, deadline - Date.now()));
      await new Promise<void>((resolve) => (state.resume = resolve));
      clearTimeout(timer);
    }
  } finally {
    stopListening();
    signal?.removeEventListener("abort", nudge);
  }
}
