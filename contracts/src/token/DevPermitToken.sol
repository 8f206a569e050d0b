// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {ERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";

/// @notice Test money for the local chains: 18 decimals and EIP-2612, but no EIP-3009.
contract DevPermitToken is ERC20Permit {
    address public immutable MINTER;

    error NotTheMinter();

    constructor(string memory tokenName, string memory tokenSymbol, address minter)
        ERC20(tokenName, tokenSymbol)
        ERC20Permit(tokenName)
    {
        MINTER = minter;
    }

    function mint(address to, uint256 value) external {
        if (msg.sender != MINTER) revert NotTheMinter();
        _mint(to, value);
    }
}
