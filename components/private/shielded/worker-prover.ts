import { PROVER_WORKER_PATH } from "@/lib/protocol/shielded/api";
import type { Proof } from "@/lib/protocol/shielded/context";
import type { Prover } from "@/lib/sdk/shielded/types";

/** `fraction` is how much of the stage is done, from 0 to 1. */
export type ProofProgress = { stage: "download" | "witness" | "prove"; fraction: number };

type Answer =
  | ({ type: "progress" } & ProofProgress)
  | { type: "proof"; proof: Proof }
  | { type: "error"; message: string };

/** Proves in a worker of its own, which ends with the proof or when `signal` aborts. */
export function workerProver(signal: AbortSignal, onProgress: (progress: ProofProgress) => void): Prover {
  return (input, circuit) => {
    signal.throwIfAborted();
    const worker = new Worker(PROVER_WORKER_PATH);
    return new Promise<Proof>((resolve, reject) => {
      signal.addEventListener("abort", () => reject(signal.reason), { once: true });
      worker.addEventListener("error", (event) => {
        event.preventDefault();
        reject(new Error("The prover did not run. Check that you are online, then try again."));
      });
      worker.addEventListener("message", ({ data }: MessageEvent<Answer>) => {
        if (data.type === "progress") onProgress(data);
        else if (data.type === "proof") resolve(data.proof);
        else reject(new Error(`No proof was made. ${data.message}`));
      });
      worker.postMessage({ input, circuit });
    }).finally(() => worker.terminate());
  };
}
