import { setTimeout as sleep } from "node:timers/promises";
import type { Running } from "./child";

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;
const STABLE_MS = 10_000;

/** What `exited` resolves to when a part stopped itself in order to be launched afresh. */
export const PLANNED_RESTART = "planned restart";

export type Stoppable = { stop: () => Promise<void> };

/** Launches a part, and again whenever it ends, pausing longer while it keeps failing. The first launch may throw. */
export async function keepRunning(
  label: string,
  launch: () => Promise<Running>,
  warn: (message: string) => void = console.error,
): Promise<Stoppable> {
  let current = await launch();
  let relaunching: Promise<void> = Promise.resolve();
  let pauseMs = FIRST_PAUSE_MS;
  const stopping = new AbortController();

  async function relaunch(): Promise<void> {
    while (await sleep(pauseMs, true, { signal: stopping.signal }).catch(() => false)) {
      pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS);
      try {
        current = await launch();
        return;
      } catch (error) {
        warn(`! ${label}: ${(error as Error).message}`);
      }
    }
  }

  async function watch(): Promise<void> {
    while (!stopping.signal.aborted) {
      const launchedAt = Date.now();
      const ending = await current.exited;
      if (stopping.signal.aborted) return;
      if (ending !== PLANNED_RESTART) warn(`! ${label} stopped (${ending}). Starting it again.`);
      if (Date.now() - launchedAt > STABLE_MS) pauseMs = FIRST_PAUSE_MS;
      await (relaunching = relaunch());
    }
  }
  void watch();

  return {
    async stop(): Promise<void> {
      stopping.abort();
      await relaunching;
      await current.stop();
    },
  };
}

/** Starts parts side by side. If one fails, the others are stopped before its error is thrown. */
export async function startTogether(starts: Promise<Stoppable>[]): Promise<Stoppable> {
  const results = await Promise.allSettled(starts);
  const parts = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
  const stop = async (): Promise<void> => void (await Promise.all(parts.map((part) => part.stop())));
  const failure = results.find((result) => result.status === "rejected");
  if (!failure) return { stop };
  await stop();
  throw failure.reason;
}
