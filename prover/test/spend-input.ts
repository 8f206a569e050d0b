import { poseidon1, poseidon2, poseidon3 } from "poseidon-lite";
import { FIELD } from "@/lib/protocol/shielded/field";

export const mod = (value: bigint) => ((value % FIELD) + FIELD) % FIELD;

export function privateInput(depth: number) {
  const path = (seed: bigint) => Array.from({ length: depth }, (_, level) => seed + BigInt(level));
  return {
    amount: 400n,
    context: 0xc0ffee_c0ffeen,
    value: 1000n,
    label: 77n,
    spendKey: 1234n,
    refuge: 0xabcdefn,
    changePrecommitment: 5678n,
    stateSiblings: path(9000n),
    stateBits: path(0n).map((level) => level % 2n),
    associationSiblings: path(8000n),
    associationBits: path(1n).map((level) => level % 2n),
  };
}

/** Given a signal's name and the value that its line computes, the value that the prover uses. */
export type Cheat = (signal: string, computed: bigint) => bigint;

/** The circuit's arithmetic with none of its checks. It adds the public inputs that match. */
export function spendInput(given: ReturnType<typeof privateInput>, cheat: Cheat = (_, computed) => computed) {
  const set: Cheat = (signal, computed) => mod(cheat(signal, mod(computed)));
  const rootOf = (leaf: bigint, siblings: bigint[], bits: bigint[]) => {
    const top = siblings.reduce(
      (node, sibling, level) => {
        const swap = set("swap[i]", bits[level]! * (sibling - node));
        const parent = set("parent[i]", poseidon2([mod(node + swap), mod(sibling - swap)]));
        const alone = set("alone[i]", sibling === 0n ? 1n : 0n);
        return set("nodes[i + 1]", parent + alone * (node - parent));
      },
      set("nodes[0]", leaf),
    );
    return set("root", top);
  };
  const { value, amount, label } = given;
  const exitKey = set("exitKey", poseidon1([given.spendKey]));
  const precommitment = set("precommitment", poseidon2([exitKey, given.refuge]));
  const commitment = set("commitment", poseidon3([value, label, precommitment]));
  return {
    ...given,
    nullifier: set("noteNullifier", poseidon2([exitKey, commitment])),
    stateRoot: set("noteRoot", rootOf(commitment, given.stateSiblings, given.stateBits)),
    associationRoot: set("labelRoot", rootOf(label, given.associationSiblings, given.associationBits)),
    changeCommitment: set("change", poseidon3([mod(value - amount), label, given.changePrecommitment])),
  };
}
