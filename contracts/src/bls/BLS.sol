// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice BLS signatures on BN254: signatures on G1, keys on G2. It agrees with `lib/protocol/bls`.
library BLS {
    struct PointG1 {
        uint256 x;
        uint256 y;
    }

    /// @dev The imaginary part of each coordinate comes first, as the pairing precompile takes it.
    struct PointG2 {
        uint256[2] x;
        uint256[2] y;
    }

    /// @dev The order of the coordinates' field, and the order of the groups.
    uint256 internal constant P = 0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47;
    uint256 internal constant R = 0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001;

    /// @dev A precompile that is given a bad point burns all the gas it gets, so it never gets more than this.
    uint256 private constant PAIRING_GAS_PER_PAIR = 100_000;

    error InvalidPoint();
    error PrecompileFailed();

    function generatorG1() internal pure returns (PointG1 memory) {
        return PointG1(1, 2);
    }

    function generatorG2() internal pure returns (PointG2 memory) {
        return PointG2(
            [
                0x198e9393920d483a7260bfb731fb5d25f1aa493335a9e71297e485b7aef312c2,
                0x1800deef121f1e76426a00665e5c4479674322d4f75edadd46debd5cd992f6ed
            ],
            [
                0x090689d0585ff075ec9e99ad690c3395bc4b313370b38ef355acdadcd122975b,
                0x12c85ea5db8c6deb4aab71808dcb408fe3d1e7690c43d37b4ce6cc0166fa7daa
            ]
        );
    }

    /// @notice On the curve, and so not the point at infinity. G1 has no smaller subgroup.
    function isValid(PointG1 memory point) internal pure returns (bool) {
        return point.x < P && point.y < P && mulmod(point.y, point.y, P) == curve(point.x);
    }

    /// @notice False too for a point that is off the curve, outside the subgroup or at infinity.
    function verify(PointG1 memory signature, PointG1 memory message, PointG2 memory publicKey)
        internal
        view
        returns (bool)
    {
        if (!isValid(signature) || !isValid(message) || isInfinity(publicKey)) return false;
        return isProductOne(abi.encode(negate(signature), generatorG2(), message, publicKey));
    }

    /// @notice Checks, in one pairing call, that the signature is by `keyG2` and that `keyG1` is the same key.
    function verifyWithPair(
        PointG1 memory signature,
        PointG1 memory message,
        PointG1 memory keyG1,
        PointG2 memory keyG2
    ) internal view returns (bool) {
        if (!isValid(signature) || !isValid(message) || !isValid(keyG1)) return false;
        // A weight that depends on every input keeps an error in one equation from cancelling one in the other.
        uint256 weight = uint256(keccak256(abi.encode(signature, message, keyG1, keyG2))) % R;
        return
            verify(
                add(signature, multiply(keyG1, weight)), add(message, multiply(generatorG1(), weight)), keyG2
            );
    }

    /// @param pairs G1 and G2 points in turn, as `abi.encode` lays them out.
    function isProductOne(bytes memory pairs) internal view returns (bool) {
        uint256 allowance = PAIRING_GAS_PER_PAIR * (pairs.length / 192);
        uint256 gasBefore = gasleft();
        (bool ran, bytes memory result) = address(8).staticcall{gas: allowance}(pairs);
        // A caller who starves the precompile must not be able to make a good signature look bad.
        if (!ran && gasBefore - gasleft() < allowance) revert PrecompileFailed();
        return ran && abi.decode(result, (bool));
    }

    function add(PointG1 memory a, PointG1 memory b) internal view returns (PointG1 memory) {
        return abi.decode(_precompile(6, abi.encode(a, b)), (PointG1));
    }

    function multiply(PointG1 memory point, uint256 scalar) internal view returns (PointG1 memory) {
        return abi.decode(_precompile(7, abi.encode(point, scalar)), (PointG1));
    }

    function negate(PointG1 memory point) internal pure returns (PointG1 memory) {
        return PointG1(point.x, (P - point.y) % P);
    }

    function isInfinity(PointG2 memory point) internal pure returns (bool) {
        return point.x[0] | point.x[1] | point.y[0] | point.y[1] == 0;
    }

    /// @notice Reads 64 bytes, x then y.
    function decodeG1(bytes memory encoded) internal pure returns (PointG1 memory) {
        if (encoded.length != 64) revert InvalidPoint();
        return abi.decode(encoded, (PointG1));
    }

    /// @notice A valid point in one word: x, with the parity of y in the top bit. It is never 0, as no point has x = 0.
    function compress(PointG1 memory point) internal pure returns (uint256) {
        return point.x | (point.y << 255);
    }

    function decompress(uint256 word) internal view returns (PointG1 memory) {
        uint256 x = word & (type(uint256).max >> 1);
        (uint256 y, bool found) = squareRoot(curve(x));
        if (!found) revert InvalidPoint();
        return PointG1(x, y & 1 == word >> 255 ? y : P - y);
    }

    /// @notice y² on the curve y² = x³ + 3.
    function curve(uint256 x) internal pure returns (uint256) {
        return addmod(mulmod(mulmod(x, x, P), x, P), 3, P);
    }

    /// @dev P is 3 mod 4, so this power is a square root whenever there is one.
    function squareRoot(uint256 value) internal view returns (uint256 root, bool found) {
        root = power(value, (P + 1) / 4);
        found = mulmod(root, root, P) == value;
    }

    function power(uint256 base, uint256 exponent) internal view returns (uint256) {
        return abi.decode(_precompile(5, abi.encode(32, 32, 32, base, exponent, P)), (uint256));
    }

    function _precompile(uint160 which, bytes memory input) private view returns (bytes memory output) {
        bool ran;
        (ran, output) = address(which).staticcall(input);
        if (!ran) revert PrecompileFailed();
    }
}
