import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import type { Hex } from "viem";
import { root } from "@/lib/cli/bootstrap/checkout.mjs";
import type { Compiled } from "./contract";

export type UpstreamPackage = "blocklock-js" | "randomness-js";

/** A contract as upstream compiled it. The packages bundle theirs without exporting them, so it is read from the bundle's text. */
export function upstreamContract(from: UpstreamPackage, name: string): Compiled {
  const bundle = readFileSync(join(root, "e2e/node_modules", from, "dist/cjs/index.cjs"), "utf8");
  const find = (pattern: string): string => {
    const [, found] = new RegExp(pattern, "ms").exec(bundle) ?? [];
    if (!found) throw new Error(`${from} has no compiled ${name}.`);
    return found;
  };
  const variableOf = (field: string): string => find(`^${name}__factory\\.${field} = (\\w+);`);
  return {
    abi: runInNewContext(find(`^var ${variableOf("abi")} = (\\[.*?^\\]);`)),
    bytecode: find(`^var ${variableOf("bytecode")} = "(0x[0-9a-f]+)"`) as Hex,
  };
}
