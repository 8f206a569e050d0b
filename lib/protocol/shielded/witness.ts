import { poseidon2 } from "poseidon-lite/poseidon2";
import type { Proof, Spend } from "./context";
import { ShieldedError } from "./errors";
import type { MerklePath } from "./feed";
import { changeOf, type Note, type Secret } from "./note";

type Steps = Pick<MerklePath, "siblings" | "bits">;

/** Where a note lies in the state tree, and its label in the association tree. */
export type Membership = {
  stateRoot: bigint;
  statePath: Steps;
  associationRoot: bigint;
  associationPath: Steps;
};

/** The `spend` circuit's signals by name, the six public ones first. It holds the note's key. */
export type SpendInput = {
  nullifier: bigint;
  changeCommitment: bigint;
  amount: bigint;
  stateRoot: bigint;
  associationRoot: bigint;
  context: bigint;
  value: bigint;
  label: bigint;
  spendKey: bigint;
  refuge: bigint;
  changePrecommitment: bigint;
  stateSiblings: bigint[];
  stateBits: bigint[];
  associationSiblings: bigint[];
  associationBits: bigint[];
};

export type SpendTerms = {
  secret: Secret;
  note: Note;
  amount: bigint;
  context: bigint;
  membership: Membership;
};

export function rootOf(leaf: bigint, { siblings, bits }: Steps): bigint {
  return siblings.reduce((node, sibling, level) => {
    if (sibling === 0n) return node;
    return poseidon2(bits[level] ? [sibling, node] : [node, sibling]);
  }, leaf);
}

/** Checks both paths against their roots, so that a wrong one costs no proof. */
export function spendInput({ secret, note, amount, context, membership }: SpendTerms): SpendInput {
  const { stateRoot, statePath, associationRoot, associationPath } = membership;
  if (amount <= 0n || amount > note.value)
    throw new ShieldedError(
      "invalid_amount",
      `Cannot spend ${amount} base units of a note of ${note.value}.`,
    );
  if (rootOf(note.commitment, statePath) !== stateRoot)
    throw new ShieldedError(
      "gateway_lied",
      "The gateway's path to this note does not lead to the pool's root.",
    );
  if (rootOf(note.label, associationPath) !== associationRoot)
    throw new ShieldedError(
      "gateway_lied",
      "The gateway's path to this deposit does not lead to the association's root.",
    );

  const change = changeOf(secret, note, amount);
  return {
    nullifier: note.nullifier,
    changeCommitment: change.commitment,
    amount,
    stateRoot,
    associationRoot,
    context,
    value: note.value,
    label: note.label,
    spendKey: note.spendKey,
    refuge: BigInt(note.refuge),
    changePrecommitment: change.precommitment,
    stateSiblings: statePath.siblings,
    stateBits: statePath.bits.map(BigInt),
    associationSiblings: associationPath.siblings,
    associationBits: associationPath.bits.map(BigInt),
  };
}

/** The part of a proved input that may be shown. */
export function spendOf(input: SpendInput, proof: Proof): Spend {
  const { nullifier, changeCommitment, amount, stateRoot, associationRoot } = input;
  return { nullifier, changeCommitment, amount, stateRoot, associationRoot, proof };
}
