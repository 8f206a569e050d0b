import { LeanIMT } from "@zk-kit/lean-imt";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { expect, test } from "vitest";
import { FEED_DEPTH, NOT_APPROVED, pathOf } from "./feed";
import { changeOf, noteKeys, noteOf, refugeKeyOf, stealthKeyOf } from "./note";
import { rootOf, spendInput } from "./witness";

const secret = `0x${"11".repeat(32)}`;
const note = noteOf(noteKeys(secret), 100n, 77n);

function plant(leaves) {
  const tree = new LeanIMT((left, right) => poseidon2([left, right]), leaves);
  const nodes = JSON.parse(tree.export());
  const pathTo = (leaf) =>
    pathOf(leaves.length, leaf, (level, index) => BigInt(nodes[level]?.[index] ?? tree.root));
  return { root: tree.root, pathTo };
}

function terms(labels = [5n, note.label]) {
  const [state, association] = [plant([3n, 4n, note.commitment]), plant(labels)];
  const membership = {
    stateRoot: state.root,
    statePath: state.pathTo(2),
    associationRoot: association.root,
    associationPath: association.pathTo(1),
  };
  return { secret, note, amount: 30n, context: 9n, membership };
}

test.each([1, 2, 3, 5, 8, 11])("each path of a tree of %i leaves leads to the library's root", (size) => {
  const leaves = Array.from({ length: size }, (_, index) => BigInt(index + 2));
  const { root, pathTo } = plant(leaves);
  for (const [index, leaf] of leaves.entries()) {
    expect(pathTo(index).siblings).toHaveLength(FEED_DEPTH);
    expect(rootOf(leaf, pathTo(index))).toBe(root);
  }
});

test("a secret gives the same keys for good", () => {
  expect([noteKeys(secret).precommitment, note.nullifier, stealthKeyOf(secret, 1n)]).toMatchInlineSnapshot(`
    [
      4746133152440358736367642396774220375361129021304184421659838878392784847598n,
      6633932584950574882305701202321127110573732888170823816564128056599769766n,
      "0xc5f143b9e30ea4e07ee2573d76f0aa487c4e4c945cd8cf7e16a30b10954d61c3",
    ]
  `);
});

test("no two keys of a secret are alike", () => {
  const [first, second] = [noteKeys(secret, 0), noteKeys(secret, 1)];
  const keys = [first.spendKey, first.exitKey, second.spendKey, second.exitKey, refugeKeyOf(secret)];
  const all = [...keys, stealthKeyOf(secret, 0n), stealthKeyOf(secret, 1n)].map(BigInt);
  expect(new Set(all).size).toBe(7);
});

test("the change holds the rest under the same label", () => {
  const change = changeOf(secret, note, 30n);
  expect(change).toMatchObject({ generation: 1, value: 70n, label: 77n });
  expect(spendInput(terms()).changeCommitment).toBe(change.commitment);
});

test("a path that misses its root, or an amount that the note lacks, is refused before any proof", () => {
  const { membership } = terms();
  expect(() => spendInput({ ...terms(), membership: { ...membership, stateRoot: 1n } })).toThrow(
    "pool's root",
  );
  expect(() => spendInput(terms([5n, NOT_APPROVED]))).toThrow("association's root");
  for (const amount of [0n, 101n]) expect(() => spendInput({ ...terms(), amount })).toThrow("Cannot spend");
});
