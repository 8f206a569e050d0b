// SPDX-License-Identifier: GPL-3.0-only
pragma circom 2.1.0;

include "circomlib/circuits/comparators.circom";
include "circomlib/circuits/poseidon.circom";

// The root of a lean Merkle tree, in which a node with no sibling moves up unchanged.
// A sibling of 0 stands for none. A bit of 1 puts the node on the right.
template MerkleRoot(depth) {
    signal input leaf;
    signal input siblings[depth];
    signal input bits[depth];
    signal output root;

    signal nodes[depth + 1];
    signal swap[depth];
    signal parent[depth];
    signal alone[depth];

    nodes[0] <== leaf;
    for (var i = 0; i < depth; i++) {
        bits[i] * (bits[i] - 1) === 0;
        swap[i] <== bits[i] * (siblings[i] - nodes[i]);
        parent[i] <== Poseidon(2)([nodes[i] + swap[i], siblings[i] - swap[i]]);
        alone[i] <== IsZero()(siblings[i]);
        nodes[i + 1] <== parent[i] + alone[i] * (nodes[i] - parent[i]);
    }
    root <== nodes[depth];
}

// Takes `amount` out of a note that is in the state tree and whose label is in the association tree.
// The rest becomes a change note under the same label.
template Spend(depth) {
    // The public inputs, in the verifier's order.
    signal input nullifier;
    signal input changeCommitment;
    signal input amount;
    signal input stateRoot;
    signal input associationRoot;
    signal input context;

    signal input value;
    signal input label;
    signal input spendKey;
    signal input refuge;
    signal input changePrecommitment;
    signal input stateSiblings[depth];
    signal input stateBits[depth];
    signal input associationSiblings[depth];
    signal input associationBits[depth];

    // An exit shows the exit key in public, so spending takes its preimage.
    signal exitKey <== Poseidon(1)([spendKey]);
    signal precommitment <== Poseidon(2)([exitKey, refuge]);
    signal commitment <== Poseidon(3)([value, label, precommitment]);

    signal noteNullifier <== Poseidon(2)([exitKey, commitment]);
    nullifier === noteNullifier;

    // A leaf has three inputs and an inner node two, so a commitment cannot pass for an inner node.
    signal noteRoot <== MerkleRoot(depth)(commitment, stateSiblings, stateBits);
    stateRoot === noteRoot;
    signal labelRoot <== MerkleRoot(depth)(label, associationSiblings, associationBits);
    associationRoot === labelRoot;

    // Neither part may wrap around the field and so be negative.
    _ <== Num2Bits(128)(amount);
    _ <== Num2Bits(128)(value - amount);

    signal change <== Poseidon(3)([value - amount, label, changePrecommitment]);
    changeCommitment === change;

    // Binds the proof to its payout, chain and pool, whichever tool makes the keys.
    signal contextSquared <== context * context;
}
