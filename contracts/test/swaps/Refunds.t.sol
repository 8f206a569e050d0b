// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {SwapFixture} from "./SwapFixture.t.sol";

contract RefundsTest is SwapFixture {
    bytes32 private id;

    function setUp() public override {
        super.setUp();
        id = _request();
    }

    function test_ARefundReturnsEverything_RaisedFeeIncluded() public {
        chains.raiseFee(id, 2e18);
        _makeRefundable(id);
        vm.expectEmit();
        emit SwapRequestRefundClaimed(id, USER, STRANGER, 12e18);
        chains.refund(id, STRANGER);
        _holds(tokenIn, STRANGER, 12e18);
        _books(0, 0);
        _same(
            _read(address(router), abi.encodeCall(router.getCancelledSwapRequests, ())), abi.encode(_only(id))
        );
    }

    function test_EachStepNeedsTheOneBefore() public {
        _expect(SwapRequestCancellationNotStaged.selector);
        _refund(id);
        _expect(SwapRequestCancellationNotStaged.selector);
        _prove(id);
        _stage(id);
        vm.warp(365 days);
        _expect(SwapMayStillBeFilled.selector);
        _refund(id);
        _close(id);
        _expect(SwapMayStillBeFilled.selector);
        _refund(id);
    }

    function test_NoStepHappensTwice() public {
        _request();
        _makeRefundable(id);
        _expect(SwapRequestCancellationAlreadyStaged.selector);
        _stage(id);
        _expect(SwapIsClosed.selector);
        _close(id);
        _expect(SwapRequestCancellationNotStaged.selector);
        _prove(id);
        _refund(id);
        _expect(AlreadyFulfilled.selector);
        _refund(id);
        _expect(AlreadyFulfilled.selector);
        _stage(id);
        _expect(SwapRequestCancellationNotStaged.selector);
        _prove(id);
    }

    function test_OnlyTheSenderCancelsAndSaysWhereTheRefundGoes() public {
        _expect(UnauthorisedCaller.selector);
        source.stageSwapRequestCancellation(id);
        _makeRefundable(id);
        _expect(UnauthorisedCaller.selector);
        source.cancelSwapRequestAndRefund(id, STRANGER);
        _expect(ZeroAddress.selector);
        chains.refund(id, address(0));
    }

    function test_AFillThatLandsFirstWins() public {
        _stage(id);
        _fill(id);
        _expect(AlreadyFulfilled.selector);
        _close(id);
        _expect(SwapMayStillBeFilled.selector);
        _refund(id);
        _repay(id);
        _holds(tokenIn, PAYOUT, 10.5e18);
        _expect(AlreadyFulfilled.selector);
        _refund(id);
        _expect(SwapRequestCancellationNotStaged.selector);
        _prove(id);
    }

    function test_ACloseThatLandsFirstWins() public {
        _makeRefundable(id);
        _expect(SwapIsClosed.selector);
        _fill(id);
        _expect(AlreadyFulfilled.selector);
        _repay(id);
        _refund(id);
        _expect(AlreadyFulfilled.selector);
        _repay(id);
        _holds(tokenIn, USER, FUNDS);
    }

    function test_WithdrawingFeesLeavesARefundWhole() public {
        _expect(ZeroAmount.selector);
        chains.withdrawFees(tokenIn, ADMIN);
        _settle(_request());
        chains.withdrawFees(tokenIn, ADMIN);
        _holds(tokenIn, ADMIN, 0.5e18);
        _makeRefundable(id);
        _refund(id);
        _holds(tokenIn, USER, FUNDS - 11e18);
        _books(0, 0);
    }

    function test_ARefundWaitsOutTheWindow() public {
        bytes memory message = abi.encode("change-cancellation-window", router, 1 hours, 1, SOURCE);
        router.setCancellationWindow(1 hours, chains.upgradeCommittee().sign(message));
        vm.warp(1000);
        _makeRefundable(id);
        _eq(router.swapRequestCancellationInitiatedAt(id), 1000);
        vm.warp(1000 + 1 hours - 1);
        _expect(SwapRequestCancellationWindowNotPassed.selector);
        _refund(id);
        vm.warp(1000 + 1 hours);
        _refund(id);
        _holds(tokenIn, USER, FUNDS);
    }
}
