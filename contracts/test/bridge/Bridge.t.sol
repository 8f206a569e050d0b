// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Bridge} from "../../src/bridge/Bridge.sol";
import {SwapFixture} from "../swaps/SwapFixture.t.sol";

contract BridgeTest is SwapFixture {
    address private constant OPERATOR = address(0xEE00);
    bytes32 private constant KEY = "first";
    bytes32 private constant OTHER_KEY = "second";

    Bridge private bridge;

    function setUp() public override {
        super.setUp();
        _tradeQuirky();
        bridge = Bridge(vm.deployCode("Bridge.sol:Bridge", abi.encode(router, OPERATOR)));
        _as(SOURCE, ADMIN);
        router.setFeeExempt(address(bridge), true);
        // Two payments of 0.0505 wait in the bridge, so that handling one twice would not fail for lack of funds.
        _as(SOURCE, USER);
        IERC20(tokenIn).transfer(address(bridge), 101_000);
    }

    function test_TheSellerGetsThePriceAndTheSolverTheFee() public {
        _settle(_open(KEY));
        _holds(tokenOut, RECIPIENT, 50_000);
        _holds(tokenIn, PAYOUT, 50_500);
        _holds(tokenIn, address(bridge), 50_500);
        _eq(IERC20(tokenIn).allowance(address(bridge), address(router)), 0);
        _books(0, 0);
        _expect(AlreadyFulfilled.selector);
        _cancel(USER, KEY);
    }

    function test_AKeyIsHandledOnce_WhicheverWay() public {
        _giveBack(OPERATOR, OTHER_KEY, STRANGER);
        _holds(tokenIn, STRANGER, 50_500);
        _refusesBoth(Bridge.AlreadyHandled.selector, OPERATOR, OTHER_KEY, USER);
        _open(KEY);
        _refusesBoth(Bridge.AlreadyHandled.selector, OPERATOR, KEY, USER);
    }

    function test_OnlyTheOperatorHandlesAPayment_AndNamesItsPayer() public {
        _refusesBoth(Bridge.UnauthorisedCaller.selector, USER, KEY, USER);
        _refusesBoth(Bridge.NoPayer.selector, OPERATOR, KEY, address(0));
    }

    function test_ThePayerOrTheOperatorCancels_AndTheRefundReachesThePayer() public {
        for (uint256 i = 0; i < 2; ++i) {
            bytes32 key = i == 0 ? KEY : OTHER_KEY;
            bytes32 id = _open(key);
            _expect(Bridge.UnauthorisedCaller.selector);
            _cancel(STRANGER, key);
            _cancel(i == 0 ? USER : OPERATOR, key);
            _expect(SwapMayStillBeFilled.selector);
            _finishRefund(key);
            _close(id);
            _prove(id);
            _finishRefund(key);
            _expect(AlreadyFulfilled.selector);
            _finishRefund(key);
            _refusesBoth(Bridge.AlreadyHandled.selector, OPERATOR, key, USER);
        }
        _holds(tokenIn, USER, FUNDS);
    }

    function test_APaymentThatWasGivenBackHasNoRefund() public {
        _giveBack(OPERATOR, KEY, USER);
        _expect(UnauthorisedCaller.selector);
        _cancel(USER, KEY);
        _expect(UnauthorisedCaller.selector);
        _finishRefund(KEY);
    }

    function test_APaymentThatTheRouterRefusesCanStillBeGivenBack() public {
        _as(SOURCE, ADMIN);
        router.blockDestinationChainId(DESTINATION);
        _expect(DestinationChainIdNotSupported.selector);
        _forward(OPERATOR, KEY, USER);
        _giveBack(OPERATOR, KEY, USER);
        _holds(tokenIn, USER, FUNDS - 50_500);
    }

    function _refusesBoth(bytes4 reason, address sender, bytes32 key, address payer) private {
        _expect(reason);
        _forward(sender, key, payer);
        _expect(reason);
        _giveBack(sender, key, payer);
    }

    function _open(bytes32 key) private returns (bytes32 id) {
        _forward(OPERATOR, key, USER);
        (, id) = bridge.orders(key);
    }

    function _forward(address sender, bytes32 key, address payer) private {
        _as(SOURCE, sender);
        bridge.forward(
            key, payer, IERC20(tokenIn), 50_500, 500, Bridge.Target(DESTINATION, tokenOut, RECIPIENT, 50_000)
        );
    }

    function _giveBack(address sender, bytes32 key, address payer) private {
        _as(SOURCE, sender);
        bridge.giveBack(key, payer, IERC20(tokenIn), 50_500);
    }

    function _cancel(address sender, bytes32 key) private {
        _as(SOURCE, sender);
        bridge.cancel(key);
    }

    function _finishRefund(bytes32 key) private {
        _as(SOURCE, STRANGER);
        bridge.refund(key);
    }
}
