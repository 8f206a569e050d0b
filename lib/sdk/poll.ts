export type PollOptions = { intervalMs?: number; signal?: AbortSignal };

/** Asks until the answer is not null, or the signal aborts. */
export async function poll<Answer>(
  ask: () => Promise<Answer | null>,
  { intervalMs = 500, signal }: PollOptions = {},
): Promise<Answer> {
  for (;;) {
    signal?.throwIfAborted();
    const answer = await ask();
    if (answer !== null) return answer;
    await new Promise((resolve) => setTimeout(resolve, intervalMs));
  }
}
