// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BLS} from "./BLS.sol";

/// @notice Hashes bytes to G1: RFC 9380's SVDW map over Keccak-256, and Karak's try-and-increment.
library HashToCurve {
    uint256 private constant P = BLS.P;

    /// @dev The constants of RFC 9380, section 6.6.1, for Z = 1: -1/2, the even root of -12, and -16/3.
    uint256 private constant MINUS_HALF = (P - 1) / 2;
    uint256 private constant ROOT = 8815841940592487685674414971303048083897117035520822607866;
    uint256 private constant FACTOR =
        7296080957279758407415468581752425029565437052432607887563012631548408736189;

    error LengthOutOfRange();

    function hashToG1(bytes memory message, bytes memory tag) internal view returns (BLS.PointG1 memory) {
        bytes memory uniform = expand(message, tag, 96);
        return BLS.add(mapToG1(toField(uniform, 0)), mapToG1(toField(uniform, 48)));
    }

    function mapToG1(uint256 u) internal view returns (BLS.PointG1 memory) {
        uint256 scaled = mulmod(mulmod(u, u, P), 4, P);
        uint256 minus = addmod(1, P - scaled, P);
        uint256 plus = addmod(1, scaled, P);
        uint256 inverse = BLS.power(mulmod(minus, plus, P), P - 2);
        uint256 offset = mulmod(mulmod(mulmod(u, minus, P), inverse, P), ROOT, P);

        uint256 x = addmod(MINUS_HALF, P - offset, P);
        (uint256 y, bool found) = BLS.squareRoot(BLS.curve(x));
        if (!found) {
            x = addmod(MINUS_HALF, offset, P);
            (y, found) = BLS.squareRoot(BLS.curve(x));
        }
        if (!found) {
            x = mulmod(mulmod(plus, plus, P), inverse, P);
            x = addmod(mulmod(mulmod(x, x, P), FACTOR, P), 1, P);
            (y,) = BLS.squareRoot(BLS.curve(x));
        }
        return BLS.PointG1(x, y & 1 == u & 1 ? y : P - y);
    }

    /// @notice The first x at or above the digest that is on the curve. There is no tag, so put the context in the digest.
    function digestToG1Karak(bytes32 digest) internal view returns (BLS.PointG1 memory point) {
        bool found;
        point.x = uint256(digest) % P;
        (point.y, found) = BLS.squareRoot(BLS.curve(point.x));
        while (!found) {
            point.x = addmod(point.x, 1, P);
            (point.y, found) = BLS.squareRoot(BLS.curve(point.x));
        }
    }

    /// @notice `expand_message_xmd` over Keccak-256, whose block is 136 bytes.
    function expand(bytes memory message, bytes memory tag, uint256 length)
        internal
        pure
        returns (bytes memory output)
    {
        if (tag.length > 255 || length > 255 * 32) revert LengthOutOfRange();
        bytes memory suffix = abi.encodePacked(tag, uint8(tag.length));
        bytes32 seed = keccak256(abi.encodePacked(new bytes(136), message, uint16(length), uint8(0), suffix));
        bytes32 previous;
        for (uint256 i = 1; output.length < length; ++i) {
            previous = keccak256(abi.encodePacked(seed ^ previous, uint8(i), suffix));
            output = abi.encodePacked(output, previous);
        }
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            mstore(output, length)
        }
    }

    /// @notice The 48 bytes at `offset`, as a big-endian number reduced by P.
    function toField(bytes memory uniform, uint256 offset) internal pure returns (uint256) {
        if (offset + 48 > uniform.length) revert LengthOutOfRange();
        uint256 high;
        uint256 low;
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            high := mload(add(add(uniform, 32), offset))
            low := mload(add(add(uniform, 48), offset))
        }
        return addmod(mulmod(high, 1 << 128, P), uint128(low), P);
    }

    /// @notice A tag that ends in this chain's id, as `0x`, 64 hex digits and `_`.
    function chainTag(string memory prefix) internal view returns (bytes memory) {
        bytes32 zeros = "00000000000000000000000000000000";
        bytes memory tag = abi.encodePacked(prefix, "0x", zeros, zeros, "_");
        uint256 position = tag.length - 1;
        for (uint256 rest = block.chainid; rest != 0; rest >>= 4) {
            tag[--position] = bytes16("0123456789abcdef")[rest & 15];
        }
        return tag;
    }
}
