// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {PermitCollector} from "../../src/bridge/PermitCollector.sol";
import {DevPermitToken} from "../../src/token/DevPermitToken.sol";
import {QuirkyToken} from "../swaps/QuirkyToken.t.sol";
import {SwapFixture} from "../swaps/SwapFixture.t.sol";

contract PermitCollectorTest is SwapFixture {
    uint256 private constant DEADLINE = 2000;

    PermitCollector private collector;
    QuirkyToken private token;

    function setUp() public override {
        super.setUp();
        token = _tradeQuirky();
        collector = PermitCollector(vm.deployCode("PermitCollector.sol", abi.encode(address(this))));
    }

    function test_APermitPaysItsValueOnce() public {
        PermitCollector.Permit memory p = _permit(USER_KEY, 0, 5e18);
        _collect(p);
        _holds(tokenIn, RECIPIENT, 5e18);
        vm.assertEq(collector.collected(tokenIn, USER, 0), _digest(p));
        _approveCollector();
        _refuses(PermitCollector.AlreadyCollected.selector, p);
        _refuses(PermitCollector.AlreadyCollected.selector, _permit(USER_KEY, 0, 6e18));
        _collect(_permit(USER_KEY, 1, 1e18));
        _holds(tokenIn, RECIPIENT, 6e18);
    }

    function test_APermitThatSomeoneSentToTheTokenFirstStillPays() public {
        PermitCollector.Permit memory p = _permit(USER_KEY, 0, 5e18);
        token.permit(USER, address(collector), p.value, DEADLINE, p.v, p.r, p.s);
        _collect(p);
        _holds(tokenIn, RECIPIENT, 5e18);
    }

    function test_AnAllowanceIsNoSubstituteForTheOwnersSignature() public {
        PermitCollector.Permit memory p = _permit(USER_KEY, 0, 5e18);
        token.permit(USER, address(collector), p.value, DEADLINE, p.v, p.r, p.s);
        _approveCollector();
        _refuses(PermitCollector.InvalidPermit.selector, _permit(SOLVER_KEY, 0, 5e18));
        ++p.value;
        _refuses(PermitCollector.InvalidPermit.selector, p);
        --p.value;
        vm.chainId(DESTINATION);
        _refuses(PermitCollector.InvalidPermit.selector, p);
    }

    function test_APermitWaitsForItsNonce() public {
        _approveCollector();
        _refuses(bytes4(keccak256("ERC2612InvalidSigner(address,address)")), _permit(USER_KEY, 1, 5e18));
    }

    function test_APermitExpires() public {
        vm.warp(DEADLINE + 1);
        _refuses(PermitCollector.PermitExpired.selector, _permit(USER_KEY, 0, 5e18));
        vm.warp(DEADLINE);
        _collect(_permit(USER_KEY, 0, 5e18));
    }

    function test_OnlyTheOperatorCollects() public {
        PermitCollector.Permit memory p = _permit(USER_KEY, 0, 5e18);
        _as(SOURCE, STRANGER);
        _refuses(PermitCollector.UnauthorisedCaller.selector, p);
    }

    function test_NoReturnValueWorks_AndAFeeOnTransferIsRefused() public {
        token.returnNothing();
        _collect(_permit(USER_KEY, 0, 5e18));
        _holds(tokenIn, RECIPIENT, 5e18);
        token.takeFee();
        _refuses(PermitCollector.FeeOnTransferNotSupported.selector, _permit(USER_KEY, 1, 5e18));
    }

    function test_OnlyItsMinterMintsTheTestToken() public {
        DevPermitToken plain = DevPermitToken(chains.deployToken());
        _expect(DevPermitToken.NotTheMinter.selector);
        plain.mint(STRANGER, 1);
    }

    function _approveCollector() private {
        _as(SOURCE, USER);
        token.approve(address(collector), type(uint256).max);
    }

    function _refuses(bytes4 reason, PermitCollector.Permit memory p) private {
        _expect(reason);
        _collect(p);
    }

    function _collect(PermitCollector.Permit memory p) private {
        collector.collect(p, RECIPIENT);
    }

    function _permit(uint256 key, uint256 nonce, uint256 value)
        private
        view
        returns (PermitCollector.Permit memory p)
    {
        (p.token, p.owner, p.value, p.nonce, p.deadline) = (tokenIn, USER, value, nonce, DEADLINE);
        (p.v, p.r, p.s) = vm.sign(key, _digest(p));
    }

    function _digest(PermitCollector.Permit memory p) private view returns (bytes32) {
        bytes32 permitType =
            keccak256("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)");
        bytes32 permit = keccak256(abi.encode(permitType, p.owner, collector, p.value, p.nonce, p.deadline));
        return keccak256(abi.encodePacked(hex"1901", token.DOMAIN_SEPARATOR(), permit));
    }
}
