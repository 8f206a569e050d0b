// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Hook} from "../../src/swaps/HookExecutor.sol";
import {SwapFixture} from "./SwapFixture.t.sol";

contract FillsTest is SwapFixture {
    function test_AFillLeavesAReceipt_AndHappensOnce() public {
        vm.warp(77);
        bytes32 id = _request();
        bytes memory receipt = abi.encodeCall(destination.getSwapRequestReceipt, (id));
        _same(_read(address(destination), receipt), new bytes(320));
        vm.expectEmit();
        emit SwapRequestFulfilled(id, SOURCE, DESTINATION);
        _fill(id);
        _same(
            _read(address(destination), receipt),
            abi.encode(id, SOURCE, DESTINATION, tokenIn, tokenOut, true, PAYOUT, RECIPIENT, 9.5e18, 77)
        );
        _same(
            _read(address(destination), abi.encodeCall(router.getFulfilledTransfers, ())),
            abi.encode(_only(id))
        );
        _expect(AlreadyFulfilled.selector);
        _fill(id);
    }

    function test_AFillMustKeepEveryTermAndNameItsSolver() public {
        bytes32 id = _request();
        for (uint256 i = 0; i < 7; ++i) {
            SwapRequestParametersWithHooks memory p = source.getSwapRequest(id);
            if (i == 0) p.sender = STRANGER;
            if (i == 1) p.recipient = STRANGER;
            if (i == 2) p.tokenIn = tokenOut;
            if (i == 3) p.tokenOut = tokenIn;
            if (i == 4) --p.amountOut;
            if (i == 5) ++p.nonce;
            _expect(i == 6 ? ZeroAddress.selector : SwapRequestParametersMismatch.selector);
            chains.fillAs(i == 6 ? address(0) : PAYOUT, id, p);
        }
    }

    function test_AFillOnAnotherChainIsRefused() public {
        bytes32 id = _request();
        _as(DESTINATION + 1, SOLVER);
        _expect(SwapRequestParametersMismatch.selector);
        _fillOnSourceRouter(id, tokenOut);
    }

    function test_ASwapWithinOneChainIsFilledOnlyOnceRequested() public {
        _as(SOURCE, ADMIN);
        router.permitDestinationChainId(SOURCE);
        _as(SOURCE, ADMIN);
        router.setTokenMapping(SOURCE, tokenIn, tokenIn);
        _expect(SourceChainIdShouldBeDifferentFromDestination.selector);
        _fillOnSourceRouter(0, tokenIn);

        _as(SOURCE, USER);
        bytes32 id = source.requestCrossChainSwap(tokenIn, tokenIn, 10e18, 9.5e18, 1e18, SOURCE, RECIPIENT);
        _as(SOURCE, USER);
        _fillOnSourceRouter(id, tokenIn);
        _repay(id);
        _holds(tokenIn, RECIPIENT, 9.5e18);
        _books(0, 0.5e18);
    }

    function test_ASolverMayFillASwapToItself() public {
        _settle(chains.requestFor(SOLVER, 10e18, 9.5e18, 1e18));
        _holds(tokenOut, SOLVER, FUNDS);
        _holds(tokenIn, PAYOUT, 10.5e18);
    }

    function test_ASwapIsRepaidOnce_AndOnlyIfItExists() public {
        bytes32 id = _request();
        _request();
        _settle(id);
        _expect(AlreadyFulfilled.selector);
        _repay(id);
        _expect(UnknownSwap.selector);
        _repay(0);
    }

    function test_ABatchRepaysMixedTokens() public {
        bytes32[] memory ids = new bytes32[](4);
        (ids[0], ids[3]) = (_request(), _request());
        address first = tokenIn;
        _tradeQuirky();
        (ids[1], ids[2]) = (_request(), _request());
        _repayBatch(ids);
        _holds(tokenIn, PAYOUT, 21e18);
        _books(0, 1e18);
        tokenIn = first;
        _holds(tokenIn, PAYOUT, 21e18);
        _books(0, 1e18);
        _same(_read(address(router), abi.encodeCall(router.getFulfilledSolverRefunds, ())), abi.encode(ids));
    }

    function test_ABatchSkipsWhatIsRepaidRepeatedRefundableOrUnknown() public {
        bytes32[] memory ids = new bytes32[](6);
        (ids[0], ids[1], ids[2], ids[3]) = (_request(), _request(), _request(), _request());
        ids[4] = ids[0];
        _repay(ids[1]);
        _makeRefundable(ids[2]);
        _repayBatch(ids);
        _repayBatch(ids);
        _holds(tokenIn, PAYOUT, 31.5e18);
        _books(11e18, 1.5e18);
        _same(
            _read(address(router), abi.encodeCall(router.getUnfulfilledSolverRefunds, ())),
            abi.encode(_only(ids[2]))
        );
    }

    function _repayBatch(bytes32[] memory ids) private {
        chains.repayBatch(PAYOUT, ids);
    }

    function _fillOnSourceRouter(bytes32 id, address token) private {
        Hook[] memory none;
        source.relayTokens(PAYOUT, id, USER, RECIPIENT, tokenIn, token, 9.5e18, SOURCE, 1, none, none);
    }
}
