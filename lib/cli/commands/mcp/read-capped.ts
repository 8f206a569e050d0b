import { isUtf8 } from "node:buffer";

export type Capped = ({ body: string } | { bodyBase64: string }) & { truncated: boolean };

/** The start of an answer. Its text, or its base64, takes at most `most` bytes. */
export async function readCapped(response: Response, most: number, timeoutMs: number): Promise<Capped> {
  const reader = response.body?.getReader();
  const chunks: Uint8Array[] = [];
  let [size, cutOff] = [0, false];
  const stop = (): void => {
    cutOff = true;
    reader?.cancel().catch(() => undefined);
  };
  const timer = setTimeout(stop, timeoutMs);
  // It has been paid for, so what came is given even if the rest never does.
  while (reader && !cutOff) {
    const chunk = await reader.read().catch(stop);
    if (!chunk || chunk.done) break;
    chunks.push(chunk.value);
    if ((size += chunk.value.length) > most) stop();
  }
  clearTimeout(timer);

  const bytes = Buffer.concat(chunks).subarray(0, most);
  // A cut can fall inside a character.
  const text = (cutOff ? [0, 1, 2, 3] : [0])
    .map((less) => bytes.subarray(0, bytes.length - less))
    .find(isUtf8);
  if (text && !text.includes(0)) return { body: text.toString(), truncated: cutOff };
  const kept = bytes.subarray(0, Math.floor(most / 4) * 3);
  return { bodyBase64: kept.toString("base64"), truncated: cutOff || kept.length < size };
}
