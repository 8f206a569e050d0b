// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BLS} from "../bls/BLS.sol";
import {HashToCurve} from "../bls/HashToCurve.sol";
import {TypesLib} from "./TypesLib.sol";

/// @notice The last steps of Boneh–Franklin decryption. It agrees with `lib/protocol/timelock/ibe.ts`.
library BlocklockCipher {
    uint256 internal constant MAX_MESSAGE_BYTES = 256;

    function isWellFormed(TypesLib.Ciphertext memory ciphertext) internal pure returns (bool) {
        return ciphertext.v.length == 32 && ciphertext.w.length <= MAX_MESSAGE_BYTES
            && !BLS.isInfinity(ciphertext.u);
    }

    function conditionPoint(bytes memory condition) internal view returns (BLS.PointG1 memory) {
        return
            HashToCurve.hashToG1(
                condition, HashToCurve.chainTag("BLOCKLOCK_BN254G1_XMD:KECCAK-256_SVDW_RO_H1_")
            );
    }

    /// @notice Any key gives some message. It is the real one only if `u` is `ephemeralKey` times the generator.
    function unmask(TypesLib.Ciphertext memory ciphertext, bytes32 key)
        internal
        view
        returns (bytes memory message)
    {
        bytes memory sigma = abi.encode(bytes32(ciphertext.v) ^ key);
        bytes memory masked = ciphertext.w;
        message = HashToCurve.expand(
            sigma, HashToCurve.chainTag("BLOCKLOCK_BN254_XMD:KECCAK-256_H4_"), masked.length
        );
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            for { let i := 32 } lt(sub(i, 32), mload(message)) { i := add(i, 32) } {
                mstore(add(message, i), xor(mload(add(message, i)), mload(add(masked, i))))
            }
        }
    }

    function ephemeralKey(TypesLib.Ciphertext memory ciphertext, bytes32 key)
        internal
        view
        returns (uint256)
    {
        bytes memory input = abi.encodePacked(bytes32(ciphertext.v) ^ key, unmask(ciphertext, key));
        return HashToCurve.toField(
            HashToCurve.expand(input, HashToCurve.chainTag("BLOCKLOCK_BN254_XMD:KECCAK-256_H3_"), 48), 0
        );
    }

    /// @dev The EVM cannot multiply on G2, so it checks e(r·G1, G2) = e(G1, u) instead.
    function opens(TypesLib.Ciphertext memory ciphertext, bytes32 key) internal view returns (bool) {
        return BLS.verify(
            BLS.multiply(BLS.generatorG1(), ephemeralKey(ciphertext, key)), BLS.generatorG1(), _u(ciphertext)
        );
    }

    /// @notice `opens` and `BLS.verify` together, with three pairings in place of four.
    function opensAndVerifies(
        TypesLib.Ciphertext memory ciphertext,
        bytes32 key,
        BLS.PointG1 memory signature,
        BLS.PointG1 memory message,
        BLS.PointG2 memory publicKey
    ) internal view returns (bool) {
        if (!BLS.isValid(signature)) return false;
        // A weight that depends on every input keeps an error in one equation from cancelling one in the other.
        uint256 weight = uint256(keccak256(abi.encode(ciphertext, key, signature, message))) % BLS.R;
        BLS.PointG1 memory weighted = BLS.multiply(BLS.generatorG1(), weight);
        BLS.PointG1 memory total = BLS.add(signature, BLS.multiply(weighted, ephemeralKey(ciphertext, key)));
        return BLS.isProductOne(
            abi.encode(BLS.negate(total), BLS.generatorG2(), message, publicKey, weighted, _u(ciphertext))
        );
    }

    function _u(TypesLib.Ciphertext memory ciphertext) private pure returns (BLS.PointG2 memory) {
        BLS.PointG2 memory u = ciphertext.u;
        return BLS.PointG2([u.x[1], u.x[0]], [u.y[1], u.y[0]]);
    }
}
