export class VaultError extends Error {
  override readonly name: string = "VaultError";
}

/** The secret may be sound, but this process was not given its master key. */
export class MissingKeyError extends VaultError {
  override readonly name = "MissingKeyError";
}
