// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {UsdcFixture} from "../token/UsdcFixture.sol";
import {SmartWalletFactory} from "./SmartWalletFactory.sol";

contract SmartWalletTest is UsdcFixture {
    SmartWalletFactory private factory = new SmartWalletFactory();

    function testFuzz_IsCreatedWhereItWasPredicted(address owner, uint256 salt) public {
        address predicted = factory.walletAddress(owner, salt);
        vm.assertEq(predicted.code.length, 0);
        vm.assertEq(factory.createWallet(owner, salt), predicted);
        vm.assertTrue(predicted.code.length > 0);
        vm.assertEq(factory.createWallet(owner, salt), predicted);
    }

    function test_PaysOnlyOnceItExists() public {
        Authorization memory a = _walletPayment();
        bytes memory signature = _sign(PAYER_KEY, abi.encode(TRANSFER, a));
        vm.expectRevert("FiatTokenV2: invalid signature");
        _submit(a, signature);
        factory.createWallet(payer, 0);
        _submit(a, signature);
        vm.assertEq(usdc.balanceOf(SELLER), 1e4);
    }

    function test_PaysOnlyWithItsOwnersSignature() public {
        Authorization memory a = _walletPayment();
        factory.createWallet(payer, 0);
        (uint8 v, bytes32 r, bytes32 s) = _signParts(0xBAD, abi.encode(TRANSFER, a));
        vm.expectRevert("FiatTokenV2: invalid signature");
        usdc.transferWithAuthorization(a.from, a.to, a.value, a.validAfter, a.validBefore, a.nonce, v, r, s);
        (v, r, s) = _signParts(PAYER_KEY, abi.encode(TRANSFER, a));
        usdc.transferWithAuthorization(a.from, a.to, a.value, a.validAfter, a.validBefore, a.nonce, v, r, s);
        vm.assertEq(usdc.balanceOf(SELLER), 1e4);
    }

    function _walletPayment() private returns (Authorization memory a) {
        a = _payment(1e4);
        a.from = factory.walletAddress(payer, 0);
        usdc.mint(a.from, 1e4);
    }
}
