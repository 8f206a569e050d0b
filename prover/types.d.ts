/** Every input of the circuit, public and private, by its signal's name. */
export type CircuitInput = Readonly<Record<string, bigint | readonly bigint[]>>;

/** Each file as its bytes or its http(s) URL. */
export interface CircuitFiles {
  wasm: Uint8Array | string | URL;
  zkey: Uint8Array | string | URL;
}

export interface Progress {
  stage: "download" | "witness" | "prove";
  /** How much of this stage is done, from 0 to 1. */
  fraction: number;
}

/** `b` is in the order of the EVM's pairing precompile: the imaginary part first. */
export interface Proof {
  a: [bigint, bigint];
  b: [[bigint, bigint], [bigint, bigint]];
  c: [bigint, bigint];
}

export interface WorkerRequest {
  input: CircuitInput;
  circuit: Record<keyof CircuitFiles, Uint8Array | string>;
}

export type WorkerAnswer =
  ({ type: "progress" } & Progress) | { type: "proof"; proof: Proof } | { type: "error"; message: string };

/** Makes a Groth16 proof. Calls wait their turn, and no thread outlives them. */
export function prove<Input extends { readonly [Name in keyof Input]: CircuitInput[string] }>(
  input: Input,
  circuit: CircuitFiles,
  onProgress?: (progress: Progress) => void,
): Promise<Proof>;
