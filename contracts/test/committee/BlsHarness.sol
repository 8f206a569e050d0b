// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BlocklockCipher} from "../../src/blocklock/BlocklockCipher.sol";
import {TypesLib} from "../../src/blocklock/TypesLib.sol";
import {BLS} from "../../src/bls/BLS.sol";
import {HashToCurve} from "../../src/bls/HashToCurve.sol";
import {Randomness} from "../../src/randomness/Randomness.sol";

/// @notice Makes the libraries callable, so that TypeScript can compare them with its own.
contract BlsHarness {
    function mapToG1(uint256 u) external view returns (BLS.PointG1 memory) {
        return HashToCurve.mapToG1(u);
    }

    function hashToG1(bytes calldata message, string calldata tag)
        external
        view
        returns (BLS.PointG1 memory)
    {
        return HashToCurve.hashToG1(message, bytes(tag));
    }

    function digestToG1Karak(bytes32 digest) external view returns (BLS.PointG1 memory) {
        return HashToCurve.digestToG1Karak(digest);
    }

    function subtractMultiple(BLS.PointG1 calldata a, BLS.PointG1 calldata b, uint256 times)
        external
        view
        returns (BLS.PointG1 memory)
    {
        return BLS.add(a, BLS.negate(BLS.multiply(b, times)));
    }

    function throughOneWord(BLS.PointG1 calldata point) external view returns (BLS.PointG1 memory) {
        return BLS.decompress(BLS.compress(point));
    }

    function verify(BLS.PointG1 calldata signature, BLS.PointG1 calldata message, BLS.PointG2 calldata key)
        external
        view
        returns (bool)
    {
        return BLS.verify(signature, message, key);
    }

    function verifyWithPair(
        BLS.PointG1 calldata signature,
        BLS.PointG1 calldata message,
        BLS.PointG1 calldata keyG1,
        BLS.PointG2 calldata keyG2
    ) external view returns (bool) {
        return BLS.verifyWithPair(signature, message, keyG1, keyG2);
    }

    function conditionPoint(bytes calldata condition) external view returns (BLS.PointG1 memory) {
        return BlocklockCipher.conditionPoint(condition);
    }

    function open(TypesLib.Ciphertext calldata ciphertext, bytes32 key)
        external
        view
        returns (bool opens, bytes memory message)
    {
        return (BlocklockCipher.opens(ciphertext, key), BlocklockCipher.unmask(ciphertext, key));
    }

    function verifyRandomness(address sender, bytes calldata signature, uint256 requestId)
        external
        view
        returns (bool)
    {
        return Randomness.verify(sender, signature, requestId);
    }
}
