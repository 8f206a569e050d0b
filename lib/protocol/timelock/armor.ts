import { base64 } from "@scure/base";
import { encodingOf } from "../decode-text";

// The text form of an age file. The age package reads and writes it only whole, and only as it wrote it.

const BEGIN = "-----BEGIN AGE ENCRYPTED FILE-----";
const END = "-----END AGE ENCRYPTED FILE-----";
const LINE_BYTES = 48;

export class SealedFileError extends Error {
  override readonly name = "SealedFileError";
}

export function armor(): TransformStream<Uint8Array, Uint8Array> {
  const encoder = new TextEncoder();
  let rest: Uint8Array = new Uint8Array();
  const lines = (bytes: Uint8Array): Uint8Array =>
    encoder.encode(base64.encode(bytes).replace(/.{1,64}/g, "$&\n"));
  return new TransformStream({
    start: (out) => out.enqueue(encoder.encode(`${BEGIN}\n`)),
    transform: (chunk, out) => {
      const bytes = new Uint8Array(rest.length + chunk.length);
      bytes.set(rest);
      bytes.set(chunk, rest.length);
      const whole = bytes.length - (bytes.length % LINE_BYTES);
      rest = bytes.slice(whole);
      out.enqueue(lines(bytes.subarray(0, whole)));
    },
    flush: (out) => {
      out.enqueue(lines(rest));
      out.enqueue(encoder.encode(`${END}\n`));
    },
  });
}

/** Reads armour as editors and mail leave it: in UTF-8 or UTF-16, with any line ends, indentation or text around it. */
export function dearmor(firstBytes: Uint8Array): TransformStream<Uint8Array, Uint8Array> {
  const decoder = new TextDecoder(encodingOf(firstBytes));
  const [begin = "", end = ""] = [BEGIN, END].map((line) => line.replaceAll(" ", ""));
  let place: "before" | "inside" | "after" = "before";
  let text = "";

  const take = (out: TransformStreamDefaultController<Uint8Array>): void => {
    if (place === "before") {
      const start = text.indexOf(begin);
      text = start < 0 ? text.slice(-begin.length) : text.slice(start + begin.length);
      if (start < 0) return;
      place = "inside";
    }
    const dash = text.indexOf("-");
    const usable = dash < 0 ? text.length - (text.length % 4) : dash;
    if (usable > 0) out.enqueue(decodeBase64(text.slice(0, usable)));
    text = text.slice(usable);
    if (text.startsWith(end)) place = "after";
    else if (dash >= 0 && !end.startsWith(text))
      throw new SealedFileError("The file is damaged: its text holds a stray character.");
  };

  return new TransformStream({
    transform: (chunk, out) => {
      if (place === "after") return;
      text += decoder.decode(chunk, { stream: true }).replace(/\s+/g, "");
      take(out);
    },
    flush: () => {
      if (place === "before") throw new SealedFileError("This is not a sealed file.");
      if (place === "inside") throw new SealedFileError(`The file is cut off: it does not end with ${END}.`);
    },
  });
}

function decodeBase64(text: string): Uint8Array {
  try {
    return base64.decode(text);
  } catch {
    throw new SealedFileError("The file is damaged: its text is not base64.");
  }
}
