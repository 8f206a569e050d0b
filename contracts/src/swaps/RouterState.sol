// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {EnumerableSet} from "@openzeppelin/contracts/utils/structs/EnumerableSet.sol";
import {ISignatureScheme} from "../bls/ISignatureScheme.sol";
import {ISwaps} from "./ISwaps.sol";

/// @notice The storage that `Router` and `SwapBook` share. An upgrade may only add fields at a struct's end.
abstract contract RouterState is ISwaps, ReentrancyGuardTransient {
    struct Swap {
        address sender;
        uint40 requestedAt;
        uint40 stagedAt;
        State state;
        bool oneAmount;
        address recipient;
        uint64 nonce;
        bool hooked;
        address tokenIn;
        uint64 dstChainId;
        address tokenOut;
        uint64 placeInOpen;
        uint128 amountIn;
        uint128 amountOut;
        uint128 verificationFee;
        uint128 solverFee;
    }

    struct Fill {
        address solver;
        uint40 filledAt;
        Outcome outcome;
        address recipient;
        uint64 srcChainId;
        address tokenIn;
        address tokenOut;
        uint256 amountOut;
    }

    /// @dev A fee counts as earned only once its swap is repaid, so withdrawing fees never touches a refund.
    struct Funds {
        uint128 escrow;
        uint128 fees;
    }

    /// @dev `srcUnit` base units of one token are worth `dstUnit` of the other.
    struct Parity {
        uint128 srcUnit;
        uint128 dstUnit;
    }

    /// @custom:storage-location erc7201:meterlock.router
    struct Book {
        ISignatureScheme validator;
        uint16 feeBps;
        uint64 lastNonce;
        uint256 cancellationWindow;
        mapping(uint256 chainId => bool) permitted;
        mapping(address srcToken => mapping(uint256 dstChainId => EnumerableSet.AddressSet)) mapped;
        mapping(address srcToken => mapping(uint256 dstChainId => mapping(address dstToken => Parity)))
            parity;
        mapping(address sender => bool) feeExempt;
        mapping(address token => Funds) funds;
        mapping(bytes32 requestId => Swap) swaps;
        mapping(bytes32 requestId => bytes) hooks;
        mapping(bytes32 requestId => Fill) fills;
        bytes32[] open;
        bytes32[] repaid;
        bytes32[] refunded;
        bytes32[] filled;
    }

    bytes32 private constant SLOT =
        keccak256(abi.encode(uint256(keccak256("meterlock.router")) - 1)) & ~bytes32(uint256(0xff));

    function _verificationFee(uint256 amount) internal view returns (uint256) {
        return (amount * _book().feeBps) / 10_000;
    }

    function _book() internal pure returns (Book storage book) {
        bytes32 slot = SLOT;
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            book.slot := slot
        }
    }
}
