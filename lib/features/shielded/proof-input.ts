import type { SQL } from "drizzle-orm";
import type { Core } from "@/lib/core/core";
import type { ProofInputView } from "@/lib/protocol/shielded/api";
import { readDeposits } from "./approval";
import { readCircuit } from "./circuit-files";
import { refusal } from "./errors";
import type { Pool } from "./pools";
import { inSnapshot, requireCurrent } from "./standing";
import { associationTree, readPath, stateTree } from "./tree";

/** Both paths of the deposit that `which` picks. Asking tells the gateway which deposit is about to be claimed. */
export async function readProofInput(
  core: Core,
  pool: Pool,
  which: SQL | undefined,
  unfunded: string,
): Promise<ProofInputView> {
  await requireCurrent(core, pool);
  const { urls } = await readCircuit(core);
  return inSnapshot(core.db, pool, async (tx, { notes, associationSize }) => {
    const [deposit] = await readDeposits(tx, which);
    if (!deposit) throw refusal("not_funded", unfunded);
    if (deposit.approval === "excluded")
      throw refusal(
        "not_approved",
        "The operator has excluded this deposit. It can only be taken back, by an exit.",
      );
    if (deposit.approval === "pending")
      throw refusal(
        "not_approved",
        "This deposit is not in the association set yet. Try again once it is approved.",
      );
    const state = await readPath(tx, stateTree(pool.id), notes, deposit.leafIndex);
    const association = await readPath(tx, associationTree(pool.id), associationSize, deposit.index);
    return {
      network: pool.chain.network.id,
      pool: pool.pool,
      value: String(deposit.value),
      label: String(deposit.label),
      commitment: String(state.leaf),
      leafIndex: deposit.leafIndex,
      depositIndex: deposit.index,
      stateRoot: String(state.root),
      stateSiblings: state.siblings.map(String),
      stateBits: state.bits,
      associationRoot: String(association.root),
      associationSiblings: association.siblings.map(String),
      associationBits: association.bits,
      circuit: urls,
    };
  });
}
