// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Hook} from "../../src/swaps/HookExecutor.sol";
import {SwapFixture} from "./SwapFixture.t.sol";

contract RequestsTest is SwapFixture {
    function test_TenAtFivePercentDelivers9_5Keeps0_5AndRepays10_5() public {
        bytes32 id = _request();
        _holds(tokenIn, USER, FUNDS - 11e18);
        _books(11e18, 0);
        _fill(id);
        _holds(tokenOut, RECIPIENT, 9.5e18);
        _holds(tokenOut, SOLVER, FUNDS - 9.5e18);
        _repay(id);
        _holds(tokenIn, PAYOUT, 10.5e18);
        _books(0, 0.5e18);
        chains.withdrawFees(tokenIn, ADMIN);
        _holds(tokenIn, ADMIN, 0.5e18);
        _books(0, 0);
    }

    function test_TheIdAndTheGetterHoldTheTerms() public {
        vm.warp(77);
        Hook[] memory none;
        bytes32 noHooks = keccak256(abi.encode(none));
        Terms memory terms = Terms(USER, RECIPIENT, tokenIn, tokenOut, 9.5e18, SOURCE, DESTINATION, 1);
        bytes32 id = keccak256(abi.encode(terms, noHooks, noHooks));
        vm.expectEmit();
        emit SwapRequested(id, SOURCE, DESTINATION);
        vm.expectEmit();
        emit SwapOpened(id, terms, 10e18, 0.5e18, 1e18, false);
        vm.assertEq(_request(), id);

        SwapRequestParametersWithHooks memory p = SwapRequestParametersWithHooks(
            USER,
            RECIPIENT,
            tokenIn,
            tokenOut,
            10e18,
            9.5e18,
            SOURCE,
            DESTINATION,
            0.5e18,
            1e18,
            1,
            false,
            77,
            none,
            none
        );
        _same(_parameters(id), abi.encode(p));
        vm.assertEq(source.getSwapRequestId(p), id);
        _settle(id);
        p.executed = true;
        _same(_parameters(id), abi.encode(p));
    }

    function test_RefusesZeroes() public {
        _refuses(ZeroAmount.selector, RECIPIENT, 0, 1, 1);
        _refuses(ZeroAmount.selector, RECIPIENT, 1, 0, 1);
        _refuses(FeeTooLow.selector, RECIPIENT, 1, 1, 0);
        _refuses(ZeroAddress.selector, address(0), 1, 1, 1);
    }

    function test_RefusesAmountsThatWouldBeCutShort() public {
        bytes4 overflow = bytes4(keccak256("SafeCastOverflowedUintDowncast(uint8,uint256)"));
        _refuses(overflow, RECIPIENT, 2 ** 128, 1, 1);
        _refuses(overflow, RECIPIENT, 1, 2 ** 128, 1);
        _refuses(overflow, RECIPIENT, 1, 1, 2 ** 128);
    }

    function test_OneAmountAsksForTheAmountLessTheFee_InTheOlderLayout() public {
        vm.warp(77);
        _setParity(1, 1);
        bytes32 id = _requestOneAmount(10e18);
        _same(
            _parameters(id),
            abi.encode(
                USER, RECIPIENT, tokenIn, tokenOut, 9.5e18, SOURCE, DESTINATION, 0.5e18, 1e18, 1, false, 77
            )
        );
        _settle(id);
        _holds(tokenOut, RECIPIENT, 9.5e18);
        _holds(tokenIn, PAYOUT, 10.5e18);
    }

    function test_OneAmountScalesBetweenDecimals() public {
        _setParity(1e12, 1);
        _fill(_requestOneAmount(10e18));
        _holds(tokenOut, RECIPIENT, 9.5e6);
        _expect(ZeroAmount.selector);
        _requestOneAmount(1e12);

        _setParity(1, 1e12);
        _fill(_requestOneAmount(10e6));
        _holds(tokenOut, RECIPIENT, 9.5e6 + 9.5e18);
    }

    function test_OneAmountNeedsParity() public {
        _expect(TokensNotAtParity.selector);
        _requestOneAmount(10e18);
        _setParity(1, 1);
        _setParity(0, 0);
        _expect(TokensNotAtParity.selector);
        _requestOneAmount(10e18);
    }

    function test_AnExemptSenderPaysNoVerificationFee() public {
        _exemptUser();
        _settle(_request());
        _holds(tokenIn, PAYOUT, 11e18);
        _books(0, 0);
    }

    function test_AnExemptSenderGetsTheWholeOfOneAmount() public {
        _exemptUser();
        _setParity(1, 1);
        _settle(_requestOneAmount(10e18));
        _holds(tokenOut, RECIPIENT, 10e18);
        _holds(tokenIn, PAYOUT, 11e18);
    }

    function test_RaisingTheFeeTakesTheDifferenceAndPaysTheSolver() public {
        bytes32 id = _request();
        vm.expectEmit();
        emit SwapRequestSolverFeeUpdated(id);
        _raise(id, 3e18);
        _books(13e18, 0);
        _settle(id);
        _holds(tokenIn, PAYOUT, 12.5e18);
    }

    function test_OnlyTheSenderRaisesTheFee_UpwardsAndWhileASolverCanEarnIt() public {
        (bytes32 repaid, bytes32 refundable) = (_request(), _request());
        _expect(UnauthorisedCaller.selector);
        source.updateSolverFeesIfUnfulfilled(repaid, 2e18);
        _expect(NewFeeTooLow.selector);
        _raise(repaid, 1e18);
        _settle(repaid);
        _expect(AlreadyFulfilled.selector);
        _raise(repaid, 2e18);
        _makeRefundable(refundable);
        _expect(AlreadyFulfilled.selector);
        _raise(refundable, 2e18);
    }

    function _raise(bytes32 id, uint256 fee) private {
        chains.raiseFee(id, fee);
    }

    function _refuses(bytes4 reason, address recipient, uint256 amountIn, uint256 amountOut, uint256 fee)
        private
    {
        _expect(reason);
        chains.requestFor(recipient, amountIn, amountOut, fee);
    }

    function _exemptUser() private {
        _as(SOURCE, ADMIN);
        router.setFeeExempt(USER, true);
    }

    function _setParity(uint128 srcUnit, uint128 dstUnit) private {
        _as(SOURCE, ADMIN);
        router.setTokenParity(DESTINATION, tokenOut, tokenIn, srcUnit, dstUnit);
    }

    function _requestOneAmount(uint256 amount) private returns (bytes32) {
        _as(SOURCE, USER);
        return source.requestCrossChainSwap(tokenIn, tokenOut, amount, 1e18, DESTINATION, RECIPIENT);
    }

    function _parameters(bytes32 id) private view returns (bytes memory) {
        return _read(address(source), abi.encodeCall(source.getSwapRequestParameters, (id)));
    }
}
