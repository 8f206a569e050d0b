// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Eip3009} from "../../src/token/Eip3009.sol";
import {UsdcFixture} from "./UsdcFixture.sol";

contract TransferWithAuthorizationTest is UsdcFixture {
    uint256 private constant CURVE_ORDER = 0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141;

    function testFuzz_MovesExactlyTheSignedValue(uint256 value, bytes32 nonce) public {
        Authorization memory a = _payment(value % (FUNDS + 1));
        a.nonce = nonce;
        _submit(a, _sign(PAYER_KEY, abi.encode(TRANSFER, a)));
        vm.assertEq(usdc.balanceOf(SELLER), a.value);
        vm.assertEq(usdc.balanceOf(payer), FUNDS - a.value);
        vm.assertTrue(usdc.authorizationState(payer, nonce));
    }

    function test_EmitsAuthorizationUsedAndThenTransfer() public {
        Authorization memory a = _payment(1e4);
        (uint8 v, bytes32 r, bytes32 s) = _signParts(PAYER_KEY, abi.encode(TRANSFER, a));
        vm.expectEmit();
        emit Eip3009.AuthorizationUsed(payer, a.nonce);
        vm.expectEmit();
        emit IERC20.Transfer(payer, SELLER, 1e4);
        usdc.transferWithAuthorization(a.from, a.to, a.value, a.validAfter, a.validBefore, a.nonce, v, r, s);
    }

    function test_RefusesASecondUse() public {
        Authorization memory a = _payment(1e4);
        _submit(a, _sign(PAYER_KEY, abi.encode(TRANSFER, a)));
        _expectRefusal(a, "FiatTokenV2: authorization is used or canceled");
    }

    function test_BothEndsOfTheWindowAreExclusive() public {
        Authorization memory a = _payment(1e4);
        vm.warp(a.validAfter);
        _expectRefusal(a, "FiatTokenV2: authorization is not yet valid");
        vm.warp(a.validBefore);
        _expectRefusal(a, "FiatTokenV2: authorization is expired");
    }

    function test_RefusesMoreThanTheBalance() public {
        _expectRefusal(_payment(FUNDS + 1), "ERC20: transfer amount exceeds balance");
    }

    function test_RefusesTheZeroAddressAsPayee() public {
        Authorization memory a = _payment(1e4);
        a.to = address(0);
        _expectRefusal(a, "ERC20: transfer to the zero address");
    }

    function testFuzz_RefusesAnotherPayersName(address from) public {
        vm.assume(from != payer && from != address(vm));
        Authorization memory a = _payment(0);
        a.from = from;
        _expectRefusal(a, "FiatTokenV2: invalid signature");
    }

    function testFuzz_RefusesAChangedValue(uint256 value) public {
        vm.assume(value != 1e4);
        bytes memory signature = _sign(PAYER_KEY, abi.encode(TRANSFER, _payment(1e4)));
        vm.expectRevert("FiatTokenV2: invalid signature");
        _submit(_payment(value), signature);
    }

    function test_RefusesTheMirroredSignature() public {
        Authorization memory a = _payment(1e4);
        (uint8 v, bytes32 r, bytes32 s) = _signParts(PAYER_KEY, abi.encode(TRANSFER, a));
        vm.expectRevert("FiatTokenV2: invalid signature");
        _submit(a, abi.encodePacked(r, CURVE_ORDER - uint256(s), uint8(55 - v)));
    }

    function test_RefusesASignatureForAnotherChain() public {
        Authorization memory a = _payment(1e4);
        bytes memory signature = _sign(PAYER_KEY, abi.encode(TRANSFER, a));
        vm.chainId(43113);
        vm.expectRevert("FiatTokenV2: invalid signature");
        _submit(a, signature);
    }

    function _expectRefusal(Authorization memory a, bytes memory reason) private {
        bytes memory signature = _sign(PAYER_KEY, abi.encode(TRANSFER, a));
        vm.expectRevert(reason);
        _submit(a, signature);
    }
}
