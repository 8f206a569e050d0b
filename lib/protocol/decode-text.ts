export class InvalidTextError extends Error {
  override readonly name = "InvalidTextError";
}

/** Reads a text file as editors save them: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true })
      .decode(bytes)
      .replace(/^\uFEFF+/, "")
      .replace(/\r\n?/g, "\n");
  } catch {
    const lines = new TextDecoder(encoding).decode(bytes).split("\uFFFD", 1).join().split("\n").length;
    throw new InvalidTextError(
      `line ${lines} is not valid ${encoding.toUpperCase()}; save the file as UTF-8`,
    );
  }
}

/** Without a mark, UTF-16 shows by the zero byte beside a first character in ASCII. */
export function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new InvalidTextError("the file is binary or UTF-32; save it as UTF-8");
  }
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}
