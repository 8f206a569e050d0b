// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ISwaps} from "../../src/swaps/ISwaps.sol";
import {Test} from "../support/Test.sol";

/// @notice The chains and people of the swap tests.
abstract contract Parties is Test, ISwaps {
    uint256 internal constant SOURCE = 1001;
    uint256 internal constant DESTINATION = 1002;
    uint256 internal constant FUNDS = 1_000_000e18;

    uint256 internal constant USER_KEY = 1;
    uint256 internal constant SOLVER_KEY = 2;
    address internal constant USER = 0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf;
    address internal constant SOLVER = 0x2B5AD5c4795c026514f8317c7a215E218DcCD6cF;
    address internal constant ADMIN = address(0xAD00);
    address internal constant RECIPIENT = address(0xBE00);
    address internal constant STRANGER = address(0xCE00);
    /// @dev Where the solver asks to be repaid.
    address internal constant PAYOUT = address(0xDE00);

    /// @dev The next call comes from `sender` on `chainId`.
    function _as(uint256 chainId, address sender) internal {
        vm.chainId(chainId);
        vm.prank(sender);
    }

    function _only(bytes32 id) internal pure returns (bytes32[] memory ids) {
        ids = new bytes32[](1);
        ids[0] = id;
    }
}
