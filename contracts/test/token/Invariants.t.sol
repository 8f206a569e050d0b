// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Test} from "../support/Test.sol";
import {UsdcFixture} from "./UsdcFixture.sol";

/// @notice Three holders mint, pay and cancel at random over few nonces, beside a model of the right outcome.
contract Holders is UsdcFixture {
    mapping(uint256 key => uint256) private expected;
    mapping(uint256 key => mapping(bytes32 nonce => bool)) private spent;

    constructor() {
        setUp();
    }

    function mint(uint8 holder, uint32 value) external {
        usdc.mint(vm.addr(_key(holder)), value);
        expected[_key(holder)] += value;
    }

    function pay(uint8 sender, uint8 receiver, uint32 value, uint8 slot) external {
        (uint256 from, uint256 to, bytes32 nonce) = (_key(sender), _key(receiver), bytes32(uint256(slot % 8)));
        Authorization memory a = Authorization(vm.addr(from), vm.addr(to), value, 0, type(uint256).max, nonce);
        bytes memory signature = _sign(from, abi.encode(TRANSFER, a));
        if (spent[from][nonce]) {
            vm.expectRevert("FiatTokenV2: authorization is used or canceled");
        } else if (value > expected[from]) {
            vm.expectRevert("ERC20: transfer amount exceeds balance");
        } else {
            spent[from][nonce] = true;
            expected[from] -= value;
            expected[to] += value;
        }
        _submit(a, signature);
    }

    function cancel(uint8 holder, uint8 slot) external {
        (uint256 key, bytes32 nonce) = (_key(holder), bytes32(uint256(slot % 8)));
        if (spent[key][nonce]) return;
        spent[key][nonce] = true;
        usdc.cancelAuthorization(vm.addr(key), nonce, _sign(key, abi.encode(CANCEL, vm.addr(key), nonce)));
    }

    function check() external view {
        uint256 total = FUNDS;
        for (uint256 key = 1; key <= 3; ++key) {
            vm.assertEq(usdc.balanceOf(vm.addr(key)), expected[key]);
            total += expected[key];
        }
        vm.assertEq(usdc.totalSupply(), total);
    }

    function _key(uint8 holder) private pure returns (uint256) {
        return 1 + (holder % 3);
    }
}

contract UsdcInvariantsTest is Test {
    struct FuzzSelector {
        address target;
        bytes4[] selectors;
    }

    Holders private holders;

    function setUp() public {
        holders = new Holders();
    }

    function invariant_BalancesAndSupplyMatchTheModel() public view {
        holders.check();
    }

    function targetContracts() public view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(holders);
    }

    function targetSelectors() public view returns (FuzzSelector[] memory targets) {
        targets = new FuzzSelector[](1);
        targets[0] = FuzzSelector(address(holders), new bytes4[](3));
        targets[0].selectors[0] = Holders.mint.selector;
        targets[0].selectors[1] = Holders.pay.selector;
        targets[0].selectors[2] = Holders.cancel.selector;
    }
}
