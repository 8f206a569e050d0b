type Waiting<In, Out> = { input: In; resolve: (output: Out) => void; reject: (error: unknown) => void };

const MAX_IN_FLIGHT = 2;

/**
 * Turns calls made at about the same time into one call of `load`, which answers in the same order.
 * A caller never shares a load that began before it asked, so it never gets a stale answer.
 */
export function batched<In, Out>(
  maxSize: number,
  load: (inputs: In[]) => Promise<Out[]>,
): (input: In) => Promise<Out> {
  const queue: Waiting<In, Out>[] = [];
  let inFlight = 0;

  const schedule = (): void => {
    if (queue.length === 0 || inFlight >= MAX_IN_FLIGHT) return;
    inFlight++;
    setImmediate(() => void flush());
  };

  const flush = async (): Promise<void> => {
    const batch = queue.splice(0, maxSize);
    try {
      const outputs = batch.length > 0 ? await load(batch.map((item) => item.input)) : [];
      batch.forEach((item, i) => item.resolve(outputs[i] as Out));
    } catch (error) {
      for (const item of batch) item.reject(error);
    }
    inFlight--;
    schedule();
  };

  return (input) =>
    new Promise((resolve, reject) => {
      if (queue.push({ input, resolve, reject }) % maxSize === 1 || maxSize === 1) schedule();
    });
}
