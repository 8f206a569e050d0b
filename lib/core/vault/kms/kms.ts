/** One key in a key service. `id` names the master key that it wraps. */
export type Kms = {
  wrap: (key: Uint8Array, id: string, signal: AbortSignal) => Promise<Uint8Array | undefined>;
  unwrap: (ciphertext: Uint8Array, id: string, signal: AbortSignal) => Promise<Uint8Array | undefined>;
};
