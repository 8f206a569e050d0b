// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {SignatureScheme} from "../../src/bls/ISignatureScheme.sol";
import {CallbackFees} from "../../src/confidential/CallbackFees.sol";
import {Outcome} from "../../src/confidential/ConfidentialTypes.sol";
import {ConfidentialWrapper} from "../../src/confidential/ConfidentialWrapper.sol";
import {RequestQueue} from "../../src/confidential/RequestQueue.sol";
import {PlainCommittee} from "./PlainCommittee.t.sol";
import {WrapperFixture} from "./WrapperFixture.t.sol";

contract ConfidentialCallbacksTest is WrapperFixture {
    bytes4 private constant STALE = RequestQueue.StaleCallback.selector;
    bytes4 private constant UNSIGNED = SignatureScheme.BLSSignatureVerificationFailed.selector;

    function setUp() public {
        _deploy();
        _wrap(ALICE, 100);
    }

    function test_TheWrapperFitsTheCodeSizeLimit() public view {
        vm.assertTrue(address(token).code.length <= 24_576);
    }

    function test_ACallbackIsTakenOnceAndPaysItsSender() public {
        bytes memory call = _answer(1);
        _as(RELAYER, call);
        _eq(RELAYER.balance, FEE);
        _wrap(ALICE, 100);
        _refused(RELAYER, call, STALE);
        _books(100, 100);
    }

    function test_ACallbackOnABalanceThatHasChangedIsStale() public {
        _as(ALICE, _call(token.transfer.selector, BOB, 60));
        bytes memory both = _answer(2);
        _as(RELAYER, _answer(1));
        _refused(RELAYER, both, STALE);
        _settle();
        _eq(_balance(BOB), 60);
    }

    function test_AnotherChainsCallbackIsRefused() public {
        vm.chainId(2);
        bytes memory call = _answer(1);
        vm.chainId(3);
        _refused(RELAYER, call, UNSIGNED);
    }

    function test_AnotherTokensCallbackIsRefused() public {
        bytes memory call = _answer(1);
        _useNew("ConfidentialWrapper.sol", uint160(address(underlying)));
        _wrap(ALICE, 100);
        _refused(RELAYER, call, UNSIGNED);
    }

    function test_AnotherKeysCallbackIsRefused() public {
        committee = PlainCommittee(vm.deployCode("PlainCommittee.t.sol", abi.encode(1002)));
        _refused(RELAYER, _answer(1), UNSIGNED);
    }

    function test_NoWordOfACallbackCanBeChanged() public {
        bytes memory call = _answer(1);
        for (uint256 i = 35; i < call.length; i += 32) {
            call[i] ^= 0x02;
            (bool ok,) = _try(RELAYER, call);
            vm.assertFalse(ok);
            call[i] ^= 0x02;
        }
        _as(RELAYER, call);
    }

    function test_AnOverdraftFailsAlone() public {
        _as(ALICE, _call(token.transfer.selector, BOB, 101));
        _as(ALICE, _call(token.withdrawTo.selector, BOB, 101));
        _as(ALICE, _call(token.transfer.selector, BOB, 100));
        _settle();
        _ended(2, Outcome.InsufficientBalance);
        _ended(3, Outcome.InsufficientBalance);
        _eq(_balance(BOB), 100);
        _books(100, 0);
    }

    function test_AStrangerEarnsOnlyFeesThatTheOperatorHasLeft() public {
        vm.warp(vm.getBlockTimestamp() + 10 minutes);
        _wrap(BOB, 5);
        _as(CAROL, _answer(2));
        _eq(CAROL.balance, FEE);
        _eq(_deposit(RELAYER), FEE);
    }

    function test_ARequestNeedsItsFeeWhichEscrowThenKeeps() public {
        _refused(
            ALICE, abi.encodeCall(token.withdraw, (1000 * FEE, ALICE)), CallbackFees.DepositTooSmall.selector
        );
        _as(ALICE, abi.encodeCall(token.withdraw, (999 * FEE, BOB)));
        _eq(BOB.balance, 999 * FEE);
        _refused(ALICE, _call(token.transfer.selector, BOB, 1), CallbackFees.CallbackFeeMissing.selector);
        token.burn{value: FEE + 1}(0);
        _eq(_deposit(address(this)), 1);
    }

    function test_ARequestExpiresAfterAnHourAndReturnsItsFee() public {
        _wrap(BOB, 5);
        bytes memory late = _answer(2);
        bytes memory expire = abi.encodeCall(token.expire, (1));
        vm.warp(vm.getBlockTimestamp() + 1 hours - 1);
        _refused(CAROL, expire, RequestQueue.NotOverdue.selector);
        vm.warp(vm.getBlockTimestamp() + 1);
        _as(CAROL, expire);
        _refused(CAROL, expire, RequestQueue.NotOverdue.selector);
        _refused(RELAYER, late, STALE);
        _settle();
        _ended(1, Outcome.Expired);
        _eq(_deposit(ALICE), 1000 * FEE);
        _as(ALICE, _call(token.releaseTo.selector, ALICE, 100));
        _books(5, 0);
    }

    function test_NoMintFollowsReleaseTo() public {
        _wrap(BOB, 50);
        bytes memory late = _answer(2);
        _refused(
            CAROL, _call(token.releaseTo.selector, CAROL, 1), ConfidentialWrapper.NotEnoughToRelease.selector
        );
        _as(BOB, _call(token.releaseTo.selector, ADMIN, 20));
        _refused(RELAYER, late, STALE);
        _wrap(BOB, 50);
        _refused(RELAYER, late, STALE);
        _settle();
        _ended(2, Outcome.Released);
        _eq(_balance(BOB), 50);
        _books(150, 30);
        _refused(
            BOB, _call(token.releaseTo.selector, ADMIN, 31), ConfidentialWrapper.NotEnoughToRelease.selector
        );
        _as(BOB, _call(token.releaseTo.selector, ADMIN, 30));
        _eq(_plain(ADMIN), 50);
    }

    function test_APayoutThatIsRefusedOrBurnsItsGasWaitsForReleaseTo() public {
        _as(ALICE, _call(token.withdrawTo.selector, BLOCKED, 10));
        _as(ALICE, _call(token.withdrawTo.selector, GREEDY, 20));
        _as(ALICE, _call(token.withdrawTo.selector, ADMIN, 30));
        _as(ALICE, abi.encodeCall(token.burn, (1)));
        _settle();
        _books(39, 30);
        _as(ALICE, _call(token.releaseTo.selector, ADMIN, 30));
        _eq(_plain(ADMIN), 60);
        _eq(_plain(ALICE), 1_000_000 - 99);
        (bool ok,) = _try(BOB, _call(token.payOut.selector, BOB, 1));
        vm.assertFalse(ok);
    }

    function test_APayoutCannotReenterTheQueue() public {
        _as(ALICE, _call(token.withdrawTo.selector, BOB, 10));
        _as(BOB, _call(token.depositFor.selector, address(underlying), 7));
        underlying.misbehave(false, _call(token.releaseTo.selector, BOB, 7));
        _settle();
        _ended(3, Outcome.Done);
        _eq(_plain(address(token)), 107);
        _eq(token.requestedMints(ALICE), 10);
    }

    function test_ATokenThatTakesAFeeIsNotWrapped() public {
        underlying.misbehave(true, "");
        _refused(
            BOB, _call(token.depositFor.selector, BOB, 9), ConfidentialWrapper.UnderlyingFellShort.selector
        );
    }
}
