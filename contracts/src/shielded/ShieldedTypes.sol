// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @dev The order of BN254's groups. Every signal of the circuit is below it.
uint256 constant FIELD = 21888242871839275222246405745257275088548364400416034343698204186575808495617;

/// @dev A point of G2 is in the pairing precompile's order: x then y, each with its imaginary part first.
struct Proof {
    uint256[2] a;
    uint256[2][2] b;
    uint256[2] c;
}

/// @dev The circuit's public inputs but the last, the context, which the pool works out from the call.
struct Spend {
    uint256 nullifier;
    uint256 changeCommitment;
    uint256 amount;
    uint256 stateRoot;
    uint256 associationRoot;
    Proof proof;
}

/// @dev `caller` is the only account that may send it, or 0 for any. `fee` is part of the spend's amount.
struct Payout {
    address caller;
    address recipient;
    address feeRecipient;
    uint256 fee;
}

/// @dev A seller's request. It can be paid while the block's time is below `expiresAt`.
struct Quote {
    uint256 precommitment;
    uint256 amount;
    uint64 expiresAt;
}

interface ISpendVerifier {
    function verify(Proof calldata proof, uint256[6] calldata inputs) external view returns (bool);
}

/// @dev circomlib's Poseidon of two inputs. It reduces them mod `FIELD`, so callers check their range first.
interface IPoseidonT3 {
    function hash(uint256[2] calldata inputs) external pure returns (uint256);
}

/// @dev The same of three inputs.
interface IPoseidonT4 {
    function hash(uint256[3] calldata inputs) external pure returns (uint256);
}
