import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Abi, Hex } from "viem";
import { root } from "@/lib/cli/bootstrap/checkout.mjs";

export type Artifact = { abi: Abi; bytecode: Hex; deployedBytecode: Hex };
type ForgeOutput = { abi: Abi; bytecode: { object: Hex }; deployedBytecode: { object: Hex } };

/** A compiled contract, by its name. Each contract sits in a file of the same name. */
export function readArtifact(name: string): Artifact {
  const path = join(root, "contracts/out", `${name}.sol`, `${name}.json`);
  if (!existsSync(path)) throw new Error(`No compiled contract is called ${name}. Run "npm run build".`);
  const { abi, bytecode, deployedBytecode } = JSON.parse(readFileSync(path, "utf8")) as ForgeOutput;
  return { abi, bytecode: bytecode.object, deployedBytecode: deployedBytecode.object };
}
