const REMINDER_MS = 15_000;

/**
 * Runs one step and reports it with its time. It writes to stderr, leaving stdout to the command's answer.
 * @template T
 * @param {string} label
 * @param {() => Promise<T>} work
 * @returns {Promise<T>}
 */
export async function step(label, work) {
  const began = performance.now();
  /** @type {() => string} */
  const elapsed = () => `${((performance.now() - began) / 1000).toFixed(1)} s`;
  const announcement = setTimeout(() => console.error(`… ${label}`), 700);
  const reminder = setInterval(() => console.error(`… ${label} (${elapsed()} so far)`), REMINDER_MS);
  try {
    const result = await work();
    console.error(`✓ ${label} (${elapsed()})`);
    return result;
  } catch (error) {
    console.error(`✗ ${label} (${elapsed()})`);
    throw error;
  } finally {
    clearTimeout(announcement);
    clearInterval(reminder);
  }
}
