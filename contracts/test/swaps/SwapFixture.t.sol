// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Router} from "../../src/swaps/Router.sol";
import {SwapBook} from "../../src/swaps/SwapBook.sol";
import {Parties} from "./Parties.t.sol";
import {QuirkyToken} from "./QuirkyToken.t.sol";
import {TwoChains} from "./TwoChains.t.sol";

/// @dev Each external call in a test adds to its compile time, so the common ones are made once, here.
abstract contract SwapFixture is Parties {
    TwoChains internal chains;
    /// @dev `router` and `source` are one address, seen through each half of its ABI.
    Router internal router;
    SwapBook internal source;
    SwapBook internal destination;
    address internal tokenIn;
    address internal tokenOut;

    function setUp() public virtual {
        chains = TwoChains(vm.deployCode("TwoChains.t.sol", ""));
        (source, destination) = (chains.source(), chains.destination());
        router = Router(address(source));
        (tokenIn, tokenOut) = (address(chains.tokenIn()), address(chains.tokenOut()));
        vm.chainId(SOURCE);
    }

    function _tradeQuirky() internal returns (QuirkyToken token) {
        token = QuirkyToken(vm.deployCode("QuirkyToken.t.sol", abi.encode(chains)));
        (tokenIn, tokenOut) = (address(token), address(token));
        chains.trade(tokenIn, tokenOut);
    }

    /// @dev 10 in, 9.5 out and a solver fee of 1.
    function _request() internal returns (bytes32) {
        return chains.request();
    }

    function _fill(bytes32 id) internal {
        chains.fill(id);
    }

    function _repay(bytes32 id) internal {
        chains.repay(id);
    }

    function _settle(bytes32 id) internal {
        _fill(id);
        _repay(id);
    }

    function _stage(bytes32 id) internal {
        chains.stage(id);
    }

    function _close(bytes32 id) internal {
        chains.close(id);
    }

    function _prove(bytes32 id) internal {
        chains.prove(id);
    }

    function _refund(bytes32 id) internal {
        chains.refund(id, USER);
    }

    function _makeRefundable(bytes32 id) internal {
        _stage(id);
        _close(id);
        _prove(id);
    }

    function _expect(bytes4 selector) internal {
        vm.expectPartialRevert(selector);
    }

    function _eq(uint256 actual, uint256 expected) internal pure {
        vm.assertEq(actual, expected);
    }

    function _same(bytes memory actual, bytes memory expected) internal pure {
        vm.assertEq(keccak256(actual), keccak256(expected));
    }

    function _holds(address token, address holder, uint256 amount) internal view {
        _eq(IERC20(token).balanceOf(holder), amount);
    }

    /// @dev The source router's books for `tokenIn`, which must add up to its balance.
    function _books(uint256 escrow, uint256 fees) internal view {
        _eq(router.getEscrow(tokenIn), escrow);
        _eq(router.getTotalVerificationFeeBalance(tokenIn), fees);
        _holds(tokenIn, address(router), escrow + fees);
    }

    /// @dev A view's answer as a client gets it, before any decoding.
    function _read(address target, bytes memory data) internal view returns (bytes memory answer) {
        bool succeeded;
        (succeeded, answer) = target.staticcall(data);
        vm.assertTrue(succeeded);
    }
}
