// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Eip2612} from "./Eip2612.sol";
import {Eip3009} from "./Eip3009.sol";

/// @notice Test money for the local chains, with the payment interface and revert strings of USDC v2.2.
/// It has no proxy, pause or blocklist.
/// @dev Its settings are immutables, so its runtime code can be placed at an address with no storage to set.
contract DevUsdc is Eip3009, Eip2612 {
    address public immutable MINTER;

    constructor(string memory tokenName, address minter) ERC20("", "") EIP712(tokenName, "2") {
        MINTER = minter;
    }

    function mint(address to, uint256 value) external returns (bool) {
        require(msg.sender == MINTER, "FiatToken: caller is not a minter");
        _mint(to, value);
        return true;
    }

    function version() external view returns (string memory) {
        return _EIP712Version();
    }

    function name() public view override returns (string memory) {
        return _EIP712Name();
    }

    function symbol() public pure override returns (string memory) {
        return "USDC";
    }

    function decimals() public pure override returns (uint8) {
        return 6;
    }

    function _update(address from, address to, uint256 value) internal override {
        require(from == address(0) || value <= balanceOf(from), "ERC20: transfer amount exceeds balance");
        super._update(from, to, value);
    }

    /// @dev As in USDC, even the largest allowance is spent down.
    function _spendAllowance(address owner, address spender, uint256 value) internal override {
        uint256 allowed = allowance(owner, spender);
        require(value <= allowed, "ERC20: transfer amount exceeds allowance");
        _approve(owner, spender, allowed - value, false);
    }
}
