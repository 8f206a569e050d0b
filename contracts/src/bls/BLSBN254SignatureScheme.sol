// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ShortString, ShortStrings} from "@openzeppelin/contracts/utils/ShortStrings.sol";
import {BLS} from "./BLS.sol";
import {HashToCurve} from "./HashToCurve.sol";

/// @notice Checks one key's signatures, under a tag made of an application's name and this chain's id.
contract BLSBN254SignatureScheme {
    string public constant SCHEME_ID = "BN254";

    uint256 private immutable X_IMAGINARY;
    uint256 private immutable X_REAL;
    uint256 private immutable Y_IMAGINARY;
    uint256 private immutable Y_REAL;
    ShortString private immutable APPLICATION;

    /// @param x The key's x, imaginary part first. So is `y`.
    /// @param application `swap-v1` or `upgrade-v1`.
    constructor(uint256[2] memory x, uint256[2] memory y, string memory application) {
        // The precompile refuses a point outside G2, and with the point at infinity on G1 the product is one.
        BLS.PointG2 memory key = BLS.PointG2(x, y);
        if (BLS.isInfinity(key) || !BLS.isProductOne(abi.encode(0, 0, key))) revert BLS.InvalidPoint();
        (X_IMAGINARY, X_REAL, Y_IMAGINARY, Y_REAL) = (x[0], x[1], y[0], y[1]);
        APPLICATION = ShortStrings.toShortString(application);
    }

    /// @param message A point from `hashToBytes`.
    function verifySignature(bytes calldata message, bytes calldata signature) external view returns (bool) {
        if (message.length != 64 || signature.length != 64) return false;
        return BLS.verify(BLS.decodeG1(signature), BLS.decodeG1(message), _publicKey());
    }

    function hashToBytes(bytes calldata message) external view returns (bytes memory) {
        return abi.encode(HashToCurve.hashToG1(message, DST()));
    }

    function getPublicKeyBytes() external view returns (bytes memory) {
        return abi.encode(_publicKey());
    }

    // solhint-disable-next-line func-name-mixedcase
    function DST() public view returns (bytes memory) {
        return HashToCurve.chainTag(
            string.concat(ShortStrings.toString(APPLICATION), "-BN254G1_XMD:KECCAK-256_SVDW_RO_")
        );
    }

    function _publicKey() private view returns (BLS.PointG2 memory) {
        return BLS.PointG2([X_IMAGINARY, X_REAL], [Y_IMAGINARY, Y_REAL]);
    }
}
