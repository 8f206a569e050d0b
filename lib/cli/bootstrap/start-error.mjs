/** A failure whose message gives the cause and the remedy, and so is shown without a stack trace. */
export class StartError extends Error {
  /** @override */
  name = "StartError";
}

/**
 * @param {unknown} error
 * @returns {never}
 */
export function exitWith(error) {
  const explained = error instanceof Error && ["StartError", "ConfigError"].includes(error.name);
  console.error(explained ? `\n${error.message}` : error);
  process.exit(1);
}
