// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {UsdcFixture} from "./UsdcFixture.sol";

contract DevUsdcTest is UsdcFixture {
    function test_DescribesItselfAsUsdcDoes() public view {
        vm.assertEq(usdc.name(), "USD Coin");
        vm.assertEq(usdc.symbol(), "USDC");
        vm.assertEq(usdc.version(), "2");
        vm.assertEq(usdc.decimals(), 6);
        vm.assertEq(usdc.DOMAIN_SEPARATOR(), _domain());
    }

    function test_OnlyTheMinterMints() public {
        vm.prank(payer);
        vm.expectRevert("FiatToken: caller is not a minter");
        usdc.mint(payer, 1);
    }

    function testFuzz_APermitAllowsItsValueAndNoMore(uint256 value) public {
        value %= FUNDS;
        usdc.permit(
            payer, address(this), value, NOW, _sign(PAYER_KEY, abi.encode(PERMIT, payer, this, value, 0, NOW))
        );
        usdc.transferFrom(payer, SELLER, value);
        vm.assertEq(usdc.balanceOf(SELLER), value);
        vm.expectRevert("ERC20: transfer amount exceeds allowance");
        usdc.transferFrom(payer, SELLER, 1);
    }

    function test_APermitWorksOnce() public {
        (uint8 v, bytes32 r, bytes32 s) = _signParts(PAYER_KEY, abi.encode(PERMIT, payer, SELLER, 5, 0, NOW));
        usdc.permit(payer, SELLER, 5, NOW, v, r, s);
        vm.assertEq(usdc.allowance(payer, SELLER), 5);
        vm.assertEq(usdc.nonces(payer), 1);
        vm.expectRevert("EIP2612: invalid signature");
        usdc.permit(payer, SELLER, 5, NOW, v, r, s);
    }

    function test_RefusesAnExpiredPermit() public {
        bytes memory signature = _sign(PAYER_KEY, abi.encode(PERMIT, payer, SELLER, 5, 0, NOW - 1));
        vm.expectRevert("FiatTokenV2: permit is expired");
        usdc.permit(payer, SELLER, 5, NOW - 1, signature);
    }
}
