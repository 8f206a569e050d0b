import { type Address, type Hex, encodeDeployData } from "viem";
import { readArtifact } from "@/lib/cli/devnet/artifacts";
import type { Rpc } from "./anvil";

type Diff = { post: Record<string, { storage?: Record<Hex, Hex> } | undefined> };

/**
 * Puts a contract at a chosen address. The constructor runs as a call to that address, so immutables come out right.
 * What it writes to storage is kept the first time only; after that the storage there stays as it is.
 */
export async function placeContract(
  rpc: Rpc,
  address: Address,
  deployData: Hex,
  from?: Address,
): Promise<void> {
  const call = { from, to: address };
  const stateOverrides = { [address]: { code: deployData } };
  const isNew = !(await hasCode(rpc, address));
  const code = await rpc<Hex>("eth_call", call, "latest", stateOverrides);
  if (isNew) await applyCall(rpc, call, stateOverrides);
  await rpc("anvil_setCode", address, code);
}

export async function hasCode(rpc: Rpc, address: Address): Promise<boolean> {
  return (await rpc<Hex>("eth_getCode", address, "latest")) !== "0x";
}

/** Writes what a call would write to its target's storage, with no transaction, so that no account's nonce moves. */
export async function applyCall(
  rpc: Rpc,
  call: { from?: Address; to: Address; data?: Hex },
  stateOverrides?: object,
): Promise<void> {
  const tracing = { tracer: "prestateTracer", tracerConfig: { diffMode: true }, stateOverrides };
  const { post } = await rpc<Diff>("debug_traceCall", call, "latest", tracing);
  for (const [slot, value] of Object.entries(post[call.to.toLowerCase()]?.storage ?? {})) {
    await rpc("anvil_setStorageAt", call.to, slot, value);
  }
}

/** Places compiled contracts by their names, with their constructors' arguments. */
export function artifactPlacer(
  rpc: Rpc,
): (address: Address, name: string, ...args: unknown[]) => Promise<void> {
  return (address, name, ...args) =>
    placeContract(rpc, address, encodeDeployData({ ...readArtifact(name), args }));
}
