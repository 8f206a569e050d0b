import { createRequire } from "node:module";
import type { Hex } from "viem";

/** The creation code that poseidon-solidity ships. Its source is tuned to its own compiler's settings, not to ours. */
export function poseidonCode(name: "PoseidonT3" | "PoseidonT4"): Hex {
  const shipped = createRequire(import.meta.url)("poseidon-solidity") as Record<
    typeof name,
    { bytecode: Hex }
  >;
  return shipped[name].bytecode;
}
