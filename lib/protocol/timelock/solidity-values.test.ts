import { bytesToHex } from "viem";
import { expect, test } from "vitest";
import { decodeValue, decodeValues, encodeValue, encodeValues } from "./solidity-values";

const address = "0x00000000000000000000000000000000000000A1";
const word = (digits) => digits.padStart(64, "0");

test.each([
  ["uint256", 2n ** 256n - 1n, "f".repeat(64)],
  ["int256", -2n, `${"f".repeat(63)}e`],
  ["uint8", 7, word("7")],
  ["bool", true, word("1")],
  ["address", address, word("a1")],
  ["bytes4", "0x01020304", "01020304".padEnd(64, "0")],
  ["bytes", "0xab", word("20") + word("1") + "ab".padEnd(64, "0")],
  ["string", "é", word("20") + word("2") + "c3a9".padEnd(64, "0")],
  ["uint256[]", [1n, 2n], word("20") + word("2") + word("1") + word("2")],
  ["(uint256 bid, bool firm)", { bid: 5n, firm: true }, word("5") + word("1")],
])("a %s is written as abi.encode writes it", (type, value, digits) => {
  const plaintext = encodeValue(type, value);
  expect(bytesToHex(plaintext)).toBe(`0x${digits}`);
  expect(decodeValue(type, plaintext)).toEqual(value);
});

test("several values come back in order", () => {
  expect(decodeValues("uint256, address", encodeValues("uint256, address", [5n, address]))).toEqual([
    5n,
    address,
  ]);
});

test.each([
  ["uint8", 256, /range/],
  ["uint256", -1n, /range/],
  ["address", "0x12", /invalid/],
  ["bytes4", "0x01", /size/],
])("a %s cannot hold %s", (type, value, cause) => {
  expect(() => encodeValue(type, value)).toThrow(cause);
});

test("a plaintext too short for its type is refused", () => {
  expect(() => decodeValue("uint256", new Uint8Array(31))).toThrow(/too small/);
});
