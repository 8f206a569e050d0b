import { buffer } from "node:stream/consumers";
import { armor as age } from "age-encryption";
import fc from "fast-check";
import { expect, test } from "vitest";
import { armor, dearmor } from "./armor";

function inChunks(bytes, size) {
  const count = Math.ceil(bytes.length / size);
  return ReadableStream.from(
    Array.from({ length: count }, (_, i) => bytes.subarray(i * size, (i + 1) * size)),
  );
}

const read = (text, size = 5) => buffer(inChunks(text, size).pipeThrough(dearmor(text)));

test("however the stream is cut into chunks, the text is age's own and reads back", async () => {
  const cases = [
    fc.uint8Array({ minLength: 1, maxLength: 200, size: "max" }),
    fc.integer({ min: 1, max: 70 }),
  ];
  await fc.assert(
    fc.asyncProperty(...cases, async (bytes, size) => {
      const text = await buffer(inChunks(bytes, size).pipeThrough(armor()));
      expect(String(text)).toBe(age.encode(bytes));
      expect(await read(text, size)).toEqual(Buffer.from(bytes));
      expect(await read(Buffer.from(String(text), "utf16le"), size)).toEqual(Buffer.from(bytes));
    }),
    { numRuns: 40 },
  );
});

const text = age.encode(new Uint8Array(100));

test.each([
  ["not a sealed file", "Dear reader"],
  ["cut off", text.slice(0, 80)],
  ["cut off", text.slice(0, -3)],
  ["not base64", text.replace("AAAA", "AA*A")],
  ["stray character", text.replace("AAAA", "AAAA-A")],
])("bad armour is named: %s (%#)", async (cause, bad) => {
  await expect(read(Buffer.from(bad))).rejects.toThrow(cause);
});
