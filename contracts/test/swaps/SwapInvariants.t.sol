// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {SwapFixture} from "./SwapFixture.t.sol";
import {Traders} from "./Traders.t.sol";

/// forge-config: default.invariant.runs = 8
/// forge-config: default.invariant.depth = 200
contract SwapInvariantsTest is SwapFixture {
    Traders private traders;

    function setUp() public override {
        super.setUp();
        traders = Traders(vm.deployCode("Traders.t.sol", abi.encode(chains)));
    }

    function invariant_NeverBothFilledAndRefunded() public view {
        Traders.Swap[] memory swaps = traders.all();
        for (uint256 i = 0; i < swaps.length; ++i) {
            uint256 delivered = IERC20(tokenOut).balanceOf(swaps[i].recipient);
            uint256 refunded = IERC20(tokenIn).balanceOf(swaps[i].refundTo);
            vm.assertTrue(delivered == 0 || (delivered == swaps[i].amountIn && refunded == 0));
            vm.assertTrue(refunded == 0 || refunded == swaps[i].amountIn + swaps[i].solverFee);
        }
    }

    function invariant_NeverRepaidTwice() public view {
        Traders.Swap[] memory swaps = traders.all();
        uint256 due;
        for (uint256 i = 0; i < swaps.length; ++i) {
            if (chains.stateOf(swaps[i].id) != State.Repaid) continue;
            _holds(tokenOut, swaps[i].recipient, swaps[i].amountIn);
            due += swaps[i].amountIn - swaps[i].amountIn / 20 + swaps[i].solverFee;
        }
        _holds(tokenIn, PAYOUT, due);
    }

    function invariant_EscrowIsCoveredAndIsTheSumOfOpenSwaps() public view {
        Traders.Swap[] memory swaps = traders.all();
        (uint256 escrow, uint256 earned, uint256 open) = (0, 0, 0);
        bytes32 listed;
        for (uint256 i = 0; i < swaps.length; ++i) {
            State state = chains.stateOf(swaps[i].id);
            if (state == State.Repaid) earned += swaps[i].amountIn / 20;
            if (state > State.Refundable) continue;
            escrow += swaps[i].amountIn + swaps[i].solverFee;
            listed ^= swaps[i].id;
            ++open;
        }
        _books(escrow, earned - IERC20(tokenIn).balanceOf(ADMIN));

        // The list holds the same ids in any order: each cancels itself out.
        bytes32[] memory ids = router.getUnfulfilledSolverRefunds();
        _eq(ids.length, open);
        for (uint256 i = 0; i < ids.length; ++i) {
            listed ^= ids[i];
        }
        _eq(uint256(listed), 0);
    }

    /// @dev One random run may miss an action by chance, so this walk is fixed. It is a quarter of a campaign's calls.
    function test_TheWalkReachesEveryActionAndMeetsItsRefusal() public {
        for (uint256 i = 0; i < 400; ++i) {
            traders.act(0);
        }
        for (uint256 i = 0; i < 10; ++i) {
            Traders.Action action = Traders.Action(i);
            vm.assertTrue(traders.succeeded(action) > 0);
            bool alwaysWorks = action == Traders.Action.Request || action == Traders.Action.Upgrade;
            vm.assertTrue(alwaysWorks == (traders.refused(action) == 0));
        }
    }

    function targetContracts() public view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(traders);
    }
}
