/** A setting that the operator must correct. It is printed without a stack. */
export class ConfigError extends Error {
  override readonly name = "ConfigError";
}
