import { isHex, toFunctionSelector } from "viem";
import { TimelockError } from "./instance";

const REVERTS = [
  ["UnknownRequest()", "unknown_request", "The contract has no request with that id."],
  ["ConditionAlreadyMet()", "reverted", "The chain has passed that condition, so its key is already public."],
] as const;

/** Throws a known revert in plain words. It reads the raw data, because viem cannot decode it when the caller's client is from another copy of viem. */
export function explainRevert(error: unknown): never {
  for (let link = error; link instanceof Error; link = link.cause) {
    const { raw, data } = link as { raw?: unknown; data?: unknown };
    const bytes = [raw, data].find((value) => isHex(value));
    const known = REVERTS.find(([signature]) => toFunctionSelector(signature) === bytes);
    if (known) throw new TimelockError(known[1], known[2]);
  }
  throw error;
}
