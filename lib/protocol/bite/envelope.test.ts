import { hexToBytes, toRlp } from "viem";
import { expect, test } from "vitest";
import { publicKeyOf } from "../bls/signature";
import {
  decodeCall,
  decodeEnvelope,
  encodeCall,
  encodeEnvelope,
  keyPosition,
  parseEnvelope,
  sealEnvelope,
} from "./envelope";

const to = `0x${"00ab".repeat(10)}`;
const refusal = (cause) =>
  expect.objectContaining({ name: "InvalidCiphertextError", message: expect.stringContaining(cause) });

test.each([
  [0, "0xc48082abcd"],
  [127, "0xc47f82abcd"],
  [128, "0xc5818082abcd"],
  [256, "0xc682010082abcd"],
])("epoch %i is an RLP integer", (epoch, hex) => {
  expect(encodeEnvelope(epoch, hexToBytes("0xabcd"))).toBe(hex);
  expect(decodeEnvelope(hex)).toEqual({ epoch, ciphertext: hexToBytes("0xabcd") });
});

test.each([
  ["not hex", "0xc48082abc"],
  ["not hex", "c48082abcd"],
  ["not RLP", "0x"],
  ["not RLP", "0x82abcd"],
  ["not RLP", "0xc48082ab"],
  ["not RLP", "0xc48082abcd00"],
  ["not RLP", "0xc5810182abcd"],
  ["not RLP", toRlp(["0x01", ["0xabcd"]])],
  ["not RLP", toRlp(["0x01", "0x02", "0xabcd"])],
  ["leading zero", toRlp(["0x00", "0xabcd"])],
  ["too large", toRlp(["0x20000000000000", "0xabcd"])],
])("an envelope is refused: %s (%#)", (cause, hex) => {
  expect(() => decodeEnvelope(hex)).toThrow(refusal(cause));
});

test("a second key is for the next epoch, and no key is for any other", () => {
  const seal = (...secrets) => parseEnvelope(sealEnvelope(Uint8Array.of(1), 7, secrets.map(publicKeyOf)));
  const [one, two] = [seal(5n), seal(5n, 6n)];
  expect([keyPosition(one, 7), keyPosition(two, 7), keyPosition(two, 8)]).toEqual([0, 0, 1]);
  expect(() => keyPosition(one, 8)).toThrow("for epoch 7, and the chain is in epoch 8");
  expect(() => keyPosition(two, 9)).toThrow("for epochs 7 and 8, and the chain is in epoch 9");
  expect(() => keyPosition(two, 6)).toThrow("the chain is in epoch 6");
});

test.each(["0x", "0x00", "0x7f", `0x${"ff".repeat(300)}`])("a call survives its encoding (%#)", (data) => {
  expect(decodeCall(encodeCall({ to, data }))).toEqual({ to, data });
});

test("a call needs a whole address", () => {
  for (const items of [["0xabcd", "0x"], ["0xabcd", `${to}00`], [to]])
    expect(() => decodeCall(toRlp(items, "bytes"))).toThrow(refusal("20-byte address"));
});
