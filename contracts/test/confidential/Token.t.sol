// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IAccessManaged} from "@openzeppelin/contracts/access/manager/IAccessManaged.sol";
import {IAccessManager} from "@openzeppelin/contracts/access/manager/IAccessManager.sol";
import {IERC20Errors} from "@openzeppelin/contracts/interfaces/draft-IERC6093.sol";
import {CallbackFees} from "../../src/confidential/CallbackFees.sol";
import {ConfidentialToken} from "../../src/confidential/ConfidentialToken.sol";
import {Kind, Outcome, PublicKey} from "../../src/confidential/ConfidentialTypes.sol";
import {MintableConfidentialToken} from "../../src/confidential/MintableConfidentialToken.sol";
import {RequestQueue} from "../../src/confidential/RequestQueue.sol";
import {ViewerKeys} from "../../src/confidential/ViewerKeys.sol";
import {WrapperFixture} from "./WrapperFixture.t.sol";

contract ConfidentialTokenTest is WrapperFixture {
    /// @dev The generator of secp256k1, whose private key is 1, so its address is Alice's.
    bytes32 private constant X = 0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798;
    bytes32 private constant Y = 0x483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8;
    bytes4 private constant ERROR_STRING = 0x08c379a0;
    string private constant TERMS = "WithAuthorization(address,address,uint256,uint256,uint256,bytes32,";

    function setUp() public {
        _deploy();
        _wrap(ALICE, 100);
        _settle();
    }

    function test_AViewerIsRegisteredAndThenSetByACallback() public {
        bytes memory read = abi.encodeCall(token.encryptedBalanceOf, (BOB));
        _refused(BOB, abi.encodeCall(token.balanceOf, (BOB)), ConfidentialToken.ValueIsEncrypted.selector);
        _refused(
            BOB,
            abi.encodeCall(token.setViewerAddress, (ALICE)),
            ConfidentialToken.ViewerNotRegistered.selector
        );
        _refused(
            BOB,
            abi.encodeCall(token.registerPublicKey, (PublicKey(X, X))),
            ViewerKeys.InvalidPublicKey.selector
        );
        _as(BOB, abi.encodeCall(token.setViewerPublicKey, (PublicKey(X, Y))));
        _as(CAROL, abi.encodeCall(token.setViewerAddress, (ALICE)));
        _refused(BOB, read, ConfidentialToken.NoViewer.selector);
        _settle();
        _eq(token.encryptedBalanceOf(BOB).length, 64);
        vm.assertEq(token.accountOf(CAROL).viewer, ALICE);
    }

    function test_AnEncryptedTransferFromUsesUpAFiniteAllowanceOnly() public {
        _approve(50);
        _spend(10, false);
        _allows(0);
        _approve(type(uint256).max);
        _spend(20, false);
        _spend(200, false);
        _settle();
        _allows(type(uint256).max);
        _eq(_balance(CAROL), 30);
    }

    function test_AFailureGivesTheAllowanceBack() public {
        _approve(500);
        _as(BOB, abi.encodeCall(token.transferFrom, (ALICE, CAROL, 200)));
        _spend(301, false);
        _allows(0);
        _settle();
        _ended(2, Outcome.InsufficientBalance);
        _ended(3, Outcome.AllowanceExceeded);
        _allows(500);
    }

    function test_AFailureDoesNotUndoARevocation() public {
        _approve(50);
        _spend(1, true);
        _approve(0);
        _settle();
        _ended(2, Outcome.MalformedAmount);
        _allows(0);
    }

    function test_BadRequestsAreRefusedAtOnce() public {
        bytes4 noAllowance = IERC20Errors.ERC20InsufficientAllowance.selector;
        _refused(
            BOB, abi.encodeCall(token.encryptedTransferFrom, (ALICE, BOB, _amount(0, false))), noAllowance
        );
        _approve(5);
        _refused(BOB, abi.encodeCall(token.transferFrom, (ALICE, BOB, 6)), noAllowance);
        _refused(
            BOB,
            abi.encodeCall(token.encryptedTransfer, (ALICE, "1")),
            ConfidentialToken.WrongAmountLength.selector
        );
        _refused(
            BOB, _call(token.withdrawTo.selector, address(0), 1), IERC20Errors.ERC20InvalidReceiver.selector
        );
        _refused(
            BOB, _call(token.transfer.selector, address(token), 1), IERC20Errors.ERC20InvalidReceiver.selector
        );
    }

    function test_EachFormOfAuthorizationEndsUnderItsNonce() public {
        for (uint256 form = 0; form < 4; ++form) {
            bytes memory call = _authorize(form, 30);
            _as(BOB, call);
            _refused(BOB, call, ERROR_STRING);
            _eq(token.requestOfAuthorization(ALICE, bytes32(form + 7)), form + 2);
        }
        bytes memory callback = _answer(4);
        vm.expectEmit();
        emit RequestQueue.RequestEnded(
            5, ALICE, bytes32(uint256(10)), BOB, Kind.Authorized, 30, Outcome.InsufficientBalance
        );
        _as(RELAYER, callback);
        _eq(_balance(BOB), 90);
        _eq(_deposit(ALICE), 995 * FEE);
    }

    function test_ASubmitterPaysForASignerWithNoDeposit() public {
        _as(ALICE, abi.encodeCall(token.withdraw, (999 * FEE, ALICE)));
        bytes memory call = _authorize(0, 1);
        _refused(RELAYER, call, CallbackFees.CallbackFeeMissing.selector);
        _as(CAROL, call);
        _eq(_deposit(CAROL), 999 * FEE);
    }

    function test_ASubmitterAssignsItsFeeAtOnceOrNotAtAll() public {
        _as(ALICE, abi.encodeCall(token.withdraw, (999 * FEE, ALICE)));
        _as(CAROL, _authorize(0, 1));
        bytes memory assign = abi.encodeCall(token.assignFee, (ALICE, bytes32(uint256(7)), RELAYER));
        _refused(BOB, assign, ConfidentialToken.FeeNotAssignable.selector);
        _as(CAROL, assign);
        vm.warp(vm.getBlockTimestamp() + 1 hours);
        _refused(RELAYER, assign, ConfidentialToken.FeeNotAssignable.selector);
        _as(BOB, abi.encodeCall(token.expire, (2)));
        _eq(_deposit(RELAYER), FEE);
        _eq(_deposit(CAROL), 999 * FEE);
    }

    function test_APermitSetsAnAllowance() public {
        (uint8 v, bytes32 r, bytes32 s) = _sign(abi.encode(token.PERMIT_TYPEHASH(), ALICE, BOB, 9, 0, 1e12));
        _as(CAROL, abi.encodeWithSelector(0xd505accf, ALICE, BOB, 9, 1e12, v, r, s));
        _allows(9);
    }

    function test_OnlyTheManagersRolesMintAndSetTheFee() public {
        _useNew("MintableConfidentialToken.sol", 6);
        bytes4[] memory selectors = new bytes4[](1);
        selectors[0] = MintableConfidentialToken.mint.selector;
        bytes4 unauthorized = IAccessManaged.AccessManagedUnauthorized.selector;
        _refused(BOB, _call(selectors[0], BOB, 5), unauthorized);
        vm.prank(ADMIN);
        IAccessManager(manager).setTargetFunctionRole(address(token), selectors, 1);
        vm.prank(ADMIN);
        IAccessManager(manager).grantRole(1, BOB, 0);
        _refused(BOB, abi.encodeCall(token.setCallbackFee, (0)), unauthorized);
        _refused(BOB, abi.encodeCall(token.setOperator, (BOB)), unauthorized);

        _as(BOB, _call(selectors[0], CAROL, type(uint128).max));
        _refused(BOB, _call(selectors[0], CAROL, 1), ConfidentialToken.SupplyTooLarge.selector);
        _as(ADMIN, abi.encodeCall(token.setCallbackFee, (0)));
        _as(CAROL, abi.encodeCall(token.burn, (type(uint128).max - 5)));
        _settle();
        _eq(token.totalSupply(), 5);
        _eq(RELAYER.balance, 2 * FEE);
    }

    function _approve(uint256 value) private {
        _as(ALICE, _call(token.approve.selector, BOB, value));
    }

    function _spend(uint256 value, bool malformed) private {
        _as(BOB, abi.encodeCall(token.encryptedTransferFrom, (ALICE, CAROL, _amount(value, malformed))));
    }

    function _allows(uint256 value) private view {
        _eq(token.allowance(ALICE, BOB), value);
    }

    /// @dev Forms 0 and 1 transfer, 2 and 3 receive. The odd ones take the signature as bytes.
    function _authorize(uint256 form, uint256 value) private view returns (bytes memory) {
        bytes32 typehash = form < 2
            ? token.TRANSFER_WITH_AUTHORIZATION_TYPEHASH()
            : token.RECEIVE_WITH_AUTHORIZATION_TYPEHASH();
        bytes memory terms = abi.encode(ALICE, BOB, value, 0, 1e12, form + 7);
        (uint8 v, bytes32 r, bytes32 s) = _sign(bytes.concat(typehash, terms));
        bool asBytes = form % 2 == 1;
        string memory name = string.concat(
            form < 2 ? "transfer" : "receive", TERMS, asBytes ? "bytes)" : "uint8,bytes32,bytes32)"
        );
        bytes memory signature = asBytes ? abi.encode(7 * 32, 65, r, s, bytes1(v)) : abi.encode(v, r, s);
        return bytes.concat(bytes4(keccak256(bytes(name))), terms, signature);
    }

    function _sign(bytes memory message) private view returns (uint8, bytes32, bytes32) {
        return
            vm.sign(
                ALICE_KEY, keccak256(bytes.concat(hex"1901", token.DOMAIN_SEPARATOR(), keccak256(message)))
            );
    }
}
