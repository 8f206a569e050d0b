import { bytesToHex } from "@noble/hashes/utils.js";
import { g2FromHex, g2ToHex } from "../bls/evm";
import { type G2, InvalidPointError } from "../bls/points";

/** 256 hex digits without `0x`. BITE puts the real part of a coordinate first, where the EVM puts it last. */
export function g2ToBiteHex(point: G2): string {
  return swapParts(g2ToHex(point).slice(2));
}

/** Throws `InvalidPointError` for a point that is off the curve, outside the subgroup or at infinity. */
export function g2FromBiteHex(hex: string): G2 {
  const digits = hex.replace(/^0x/, "");
  if (digits.length !== 256) throw new InvalidPointError("A point must be 128 bytes of hex.");
  return g2FromHex(swapParts(digits));
}

export function g2FromBiteBytes(bytes: Uint8Array): G2 {
  return g2FromBiteHex(bytesToHex(bytes));
}

function swapParts(digits: string): string {
  return [1, 0, 3, 2].map((word) => digits.slice(word * 64, (word + 1) * 64)).join("");
}
