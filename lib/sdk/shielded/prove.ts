import type { PoolView } from "@/lib/protocol/shielded/api";
import type { Spend } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { type SpendInput, spendInput, spendOf } from "@/lib/protocol/shielded/witness";
import type { Spendable } from "./holding";
import type { CircuitFiles, Prover, ProvingOptions } from "./types";

/** Named by a variable, so that no bundler takes its GPL code into an app. */
const PROVER_PACKAGE = "meterlock-prover";

export async function loadProver({ prover }: ProvingOptions): Promise<Prover> {
  try {
    return (
      prover ?? ((await import(/* webpackIgnore: true */ /* @vite-ignore */ PROVER_PACKAGE)).prove as Prover)
    );
  } catch (cause) {
    throw new ShieldedError(
      "prover_missing",
      `Proving needs the package ${PROVER_PACKAGE}. Run \`npm pack ./node_modules/meterlock/prover\` and install that tarball, or give a prover.`,
      { cause },
    );
  }
}

/** Always at the gateway's own origin, whatever host its answer names. */
function circuitOf(url: string, { circuit }: PoolView): CircuitFiles {
  const atGateway = (file: string): string => {
    const { pathname, search } = new URL(file, url);
    return new URL(url).origin + pathname + search;
  };
  return { wasm: atGateway(circuit.wasm), zkey: atGateway(circuit.zkey) };
}

export function witnessOf({ held, feed, trail }: Spendable, amount: bigint, context: bigint): SpendInput {
  const statePath = feed.statePath(trail.leafIndex);
  const associationPath = feed.associationPath(trail.deposit.depositIndex);
  if (!associationPath)
    throw new ShieldedError("not_approved", "The operator has not approved this note yet.");
  const membership = {
    stateRoot: statePath.root,
    statePath,
    associationRoot: associationPath.root,
    associationPath,
  };
  return spendInput({ secret: held.secret, note: trail.note, amount, context, membership });
}

export async function proveSpend(
  options: ProvingOptions,
  position: Spendable,
  amount: bigint,
  context: bigint,
): Promise<Spend> {
  const { url, circuit, onProgress, signal } = options;
  const input = witnessOf(position, amount, context);
  const prover = await loadProver(options);
  onProgress?.("proving");
  const files = circuit ?? circuitOf(url, position.view);
  const proof = await prover(input, files, (progress) => onProgress?.("proving", progress));
  signal?.throwIfAborted();
  return spendOf(input, proof);
}
