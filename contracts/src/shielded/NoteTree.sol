// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IPoseidonT3} from "./ShieldedTypes.sol";

/// @notice A lean incremental Merkle tree of commitments: a node with no sibling moves up unchanged.
/// @dev It only grows, so every root that it ever had stays good to prove against.
abstract contract NoteTree {
    uint256 public constant MAX_DEPTH = 22;

    IPoseidonT3 public immutable POSEIDON_T3;

    uint256 public noteCount;
    /// @notice 0 while the tree is empty.
    uint256 public stateRoot;
    mapping(uint256 root => bool) public isKnownStateRoot;
    mapping(uint256 commitment => bool) public hasNote;

    /// @dev The root of a full subtree for each set bit of `noteCount`.
    mapping(uint256 level => uint256) private _peaks;

    event NoteAdded(uint256 indexed leafIndex, uint256 commitment, uint256 root);

    error TreeFull();

    constructor(IPoseidonT3 poseidon) {
        POSEIDON_T3 = poseidon;
    }

    function _addNote(uint256 commitment) internal {
        uint256 index = noteCount;
        if (index >= 1 << MAX_DEPTH) revert TreeFull();

        // The leaf completes one subtree, as a carry runs through the low bits. Higher peaks lie to its left.
        uint256 node = commitment;
        uint256 level;
        for (; (index >> level) & 1 == 1; ++level) {
            node = POSEIDON_T3.hash([_peaks[level], node]);
        }
        _peaks[level] = node;
        for (; index >> level != 0; ++level) {
            if ((index >> level) & 1 == 1) node = POSEIDON_T3.hash([_peaks[level], node]);
        }

        noteCount = index + 1;
        stateRoot = node;
        isKnownStateRoot[node] = true;
        hasNote[commitment] = true;
        emit NoteAdded(index, commitment, node);
    }
}
