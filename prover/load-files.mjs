/** @import { CircuitFiles } from "./types.js" */

const FORMATS = {
  wasm: { magic: "\0asm", name: "The circuit" },
  zkey: { magic: "zkey", name: "The proving key" },
};

/**
 * @param {CircuitFiles} files
 * @param {(fraction: number) => void} onProgress
 * @returns {Promise<Record<keyof CircuitFiles, Uint8Array>>}
 */
export async function loadFiles(files, onProgress) {
  onProgress(0);
  // The key is most of the bytes, so it stands for both.
  const [wasm, zkey] = await Promise.all([load(files, "wasm", () => {}), load(files, "zkey", onProgress)]);
  return { wasm, zkey };
}

/**
 * @param {CircuitFiles} files
 * @param {keyof CircuitFiles} kind
 * @param {(fraction: number) => void} onProgress
 * @returns {Promise<Uint8Array>}
 */
async function load(files, kind, onProgress) {
  const { magic, name } = FORMATS[kind];
  const file = files[kind];
  const bytes =
    file instanceof Uint8Array
      ? // snarkjs takes `slice` to copy, which a Node Buffer's does not.
        new Uint8Array(file)
      : await download(file, onProgress).catch((cause) => {
          throw new Error(`${name} could not be fetched from ${file}: ${cause.message}`, { cause });
        });
  if (String.fromCharCode(...bytes.subarray(0, magic.length)) !== magic) {
    throw new Error(`${name} is not a .${kind} file.`);
  }
  return bytes;
}

/**
 * @param {string | URL} url
 * @param {(fraction: number) => void} onProgress
 * @returns {Promise<Uint8Array>}
 */
async function download(url, onProgress) {
  const response = await fetch(url);
  if (!response.ok || !response.body) {
    await response.body?.cancel();
    throw new Error(`the answer was ${response.status}.`);
  }
  const size = Number(response.headers.get("content-length"));
  let received = 0;
  let percent = 0;
  const counter = new TransformStream({
    transform(chunk, controller) {
      received += chunk.length;
      // A compressed answer is longer than its header says.
      const reached = size > 0 ? Math.min(100, Math.floor((100 * received) / size)) : 0;
      if (reached > percent) onProgress((percent = reached) / 100);
      controller.enqueue(chunk);
    },
  });
  return new Uint8Array(await new Response(response.body.pipeThrough(counter)).arrayBuffer());
}
