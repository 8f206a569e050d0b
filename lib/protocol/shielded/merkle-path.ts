import { poseidon2 } from "poseidon-lite/poseidon2";

export const TREE_DEPTH = 22;

/** The association tree's leaf for a deposit that is not approved. */
export const TOMBSTONE = 1n;

/** `TREE_DEPTH` steps from a leaf upward. A sibling of 0 is padding, and bit 1 puts the node on the right. */
export type MerklePath = { siblings: bigint[]; bits: number[] };

/** Level 0 holds the leaves. */
export type NodePosition = { level: number; index: number };

/** The siblings of a leaf in a lean tree of `size` leaves, where a node that has none moves up unchanged. */
export function siblingPositions(leafIndex: number, size: number): NodePosition[] {
  const positions: NodePosition[] = [];
  for (let level = 0, width = size; width > 1; level++, width = Math.ceil(width / 2)) {
    const index = (leafIndex >> level) ^ 1;
    if (index < width) positions.push({ level, index });
  }
  return positions;
}

export function merklePath(
  leafIndex: number,
  size: number,
  nodeAt: (position: NodePosition) => bigint,
): MerklePath {
  const positions = siblingPositions(leafIndex, size);
  const steps = Array.from({ length: TREE_DEPTH }, (_, step) => positions[step]);
  return {
    siblings: steps.map((position) => (position ? nodeAt(position) : 0n)),
    bits: steps.map((position) => (position && position.index % 2 === 0 ? 1 : 0)),
  };
}

export function rootOf(leaf: bigint, { siblings, bits }: MerklePath): bigint {
  return siblings.reduce((node, sibling, step) => {
    if (sibling === 0n) return node;
    return poseidon2(bits[step] ? [sibling, node] : [node, sibling]);
  }, leaf);
}
