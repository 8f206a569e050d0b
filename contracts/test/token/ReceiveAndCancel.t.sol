// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Eip3009} from "../../src/token/Eip3009.sol";
import {UsdcFixture} from "./UsdcFixture.sol";

contract ReceiveAndCancelTest is UsdcFixture {
    function test_OnlyThePayeeReceives() public {
        Authorization memory a = _payment(1e4);
        bytes memory signature = _sign(PAYER_KEY, abi.encode(RECEIVE, a));
        vm.expectRevert("FiatTokenV2: caller must be the payee");
        usdc.receiveWithAuthorization(a.from, a.to, a.value, a.validAfter, a.validBefore, a.nonce, signature);
        vm.prank(SELLER);
        usdc.receiveWithAuthorization(a.from, a.to, a.value, a.validAfter, a.validBefore, a.nonce, signature);
        vm.assertEq(usdc.balanceOf(SELLER), 1e4);
    }

    function test_OnlyThePayeeReceivesWithASplitSignature() public {
        Authorization memory a = _payment(1e4);
        (uint8 v, bytes32 r, bytes32 s) = _signParts(PAYER_KEY, abi.encode(RECEIVE, a));
        vm.expectRevert("FiatTokenV2: caller must be the payee");
        usdc.receiveWithAuthorization(a.from, a.to, a.value, a.validAfter, a.validBefore, a.nonce, v, r, s);
        vm.prank(SELLER);
        usdc.receiveWithAuthorization(a.from, a.to, a.value, a.validAfter, a.validBefore, a.nonce, v, r, s);
        vm.assertEq(usdc.balanceOf(SELLER), 1e4);
    }

    function test_AReceiveSignatureIsNotATransfer() public {
        Authorization memory a = _payment(1e4);
        bytes memory signature = _sign(PAYER_KEY, abi.encode(RECEIVE, a));
        vm.expectRevert("FiatTokenV2: invalid signature");
        _submit(a, signature);
    }

    function test_ACancelledAuthorizationCannotBeUsed() public {
        Authorization memory a = _payment(1e4);
        bytes memory cancellation = _sign(PAYER_KEY, abi.encode(CANCEL, payer, a.nonce));
        vm.expectEmit();
        emit Eip3009.AuthorizationCanceled(payer, a.nonce);
        usdc.cancelAuthorization(payer, a.nonce, cancellation);

        bytes memory signature = _sign(PAYER_KEY, abi.encode(TRANSFER, a));
        vm.expectRevert("FiatTokenV2: authorization is used or canceled");
        _submit(a, signature);
    }

    function test_OnlyTheAuthorizerCancelsAndOnlyOnce() public {
        bytes32 nonce = keccak256("nonce");
        (uint8 v, bytes32 r, bytes32 s) = _signParts(0xBAD, abi.encode(CANCEL, payer, nonce));
        vm.expectRevert("FiatTokenV2: invalid signature");
        usdc.cancelAuthorization(payer, nonce, v, r, s);

        (v, r, s) = _signParts(PAYER_KEY, abi.encode(CANCEL, payer, nonce));
        usdc.cancelAuthorization(payer, nonce, v, r, s);
        vm.expectRevert("FiatTokenV2: authorization is used or canceled");
        usdc.cancelAuthorization(payer, nonce, v, r, s);
    }
}
