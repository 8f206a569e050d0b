// A Web Worker that answers each request with its progress, and then a proof or an error.
import { prove } from "./index.mjs";

/** @import { WorkerAnswer, WorkerRequest } from "./types.js" */

/** @type {(message: WorkerAnswer) => void} */
const answer = (message) => self.postMessage(message);

self.addEventListener("message", async (/** @type {MessageEvent<WorkerRequest>} */ { data }) => {
  try {
    const proof = await prove(data.input, data.circuit, (step) => answer({ type: "progress", ...step }));
    answer({ type: "proof", proof });
  } catch (error) {
    answer({ type: "error", message: error instanceof Error ? error.message : String(error) });
  }
});
