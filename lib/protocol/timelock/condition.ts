import { hexToBytes } from "@noble/curves/utils.js";
import type { Hex } from "viem";
import { chainTag } from "../bls/chain-tag";
import { hashToG1 } from "../bls/hash-to-curve";
import type { G1 } from "../bls/points";

/** When a key comes out: at a block's height, or at the first block stamped at or after a time in Unix seconds. */
export type Condition = { kind: "height" | "time"; value: bigint };

export class InvalidConditionError extends Error {
  override readonly name = "InvalidConditionError";
}

/** `B` and `T`. */
const PREFIX = { height: "42", time: "54" } as const;

/** One byte for the kind, then the value as a uint256. */
export function encodeCondition({ kind, value }: Condition): Hex {
  if (value < 0n || value >= 2n ** 256n) throw new InvalidConditionError(`The ${kind} must fit a uint256.`);
  return `0x${PREFIX[kind]}${value.toString(16).padStart(64, "0")}`;
}

export function decodeCondition(encoded: string): Condition {
  const [, prefix, digits] = /^0x(42|54)([0-9a-f]{64})$/i.exec(encoded) ?? [];
  if (!digits)
    throw new InvalidConditionError(
      "A condition is 0x42 and a height, or 0x54 and a time, each as a uint256.",
    );
  return { kind: prefix === PREFIX.height ? "height" : "time", value: BigInt(`0x${digits}`) };
}

export function isMet(
  { kind, value }: Condition,
  block: { number: number | bigint; timestamp: number | bigint },
): boolean {
  return BigInt(kind === "height" ? block.number : block.timestamp) >= value;
}

/** What the committee signs once the condition is met. That signature opens everything sealed to it. */
export function conditionPoint(chainId: number, condition: Condition): G1 {
  return hashToG1(
    hexToBytes(encodeCondition(condition).slice(2)),
    `BLOCKLOCK_BN254G1_XMD:KECCAK-256_SVDW_RO_H1_${chainTag(chainId)}_`,
  );
}
