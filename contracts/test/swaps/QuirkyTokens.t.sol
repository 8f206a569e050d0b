// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {QuirkyToken} from "./QuirkyToken.t.sol";
import {SwapFixture} from "./SwapFixture.t.sol";

contract QuirkyTokensTest is SwapFixture {
    QuirkyToken private token;
    bytes32 private id;

    function setUp() public override {
        super.setUp();
        token = _tradeQuirky();
        id = _request();
    }

    function test_ATokenWithNoReturnValueWorksThroughout() public {
        token.returnNothing();
        bytes32 second = _request();
        chains.raiseFee(second, 2e18);
        _settle(second);
        chains.withdrawFees(tokenIn, ADMIN);
        _makeRefundable(id);
        _refund(id);
        _holds(tokenOut, RECIPIENT, 9.5e18);
        _holds(tokenIn, PAYOUT, 11.5e18);
        _holds(tokenIn, USER, FUNDS - 12e18);
        _books(0, 0);
    }

    function test_AFeeOnTransferIsRefusedOnRequestRaiseAndFill() public {
        token.takeFee();
        _expect(FeeOnTransferNotSupported.selector);
        _request();
        _expect(FeeOnTransferNotSupported.selector);
        chains.raiseFee(id, 2e18);
        _expect(FeeOnTransferNotSupported.selector);
        _fill(id);
    }

    function test_ATokenCannotReenterDuringAnyTransfer() public {
        _expectReentry(address(source));
        _request();
        _expectReentry(address(source));
        chains.raiseFee(id, 2e18);
        _expectReentry(address(source));
        _repay(id);
        _expectReentry(address(destination));
        _fill(id);

        token.callBack(address(0), "");
        _settle(_request());
        _makeRefundable(id);
        _expectReentry(address(source));
        _refund(id);
        _expectReentry(address(source));
        chains.withdrawFees(tokenIn, ADMIN);
    }

    /// @dev A second deposit inside the first could pass for it in the balance check.
    function _expectReentry(address target) private {
        token.callBack(
            target,
            abi.encodeWithSignature(
                "requestCrossChainSwap(address,address,uint256,uint256,uint256,uint256,address)",
                tokenIn,
                tokenOut,
                1,
                1,
                1,
                DESTINATION,
                STRANGER
            )
        );
        _expect(ReentrancyGuardTransient.ReentrancyGuardReentrantCall.selector);
    }
}
