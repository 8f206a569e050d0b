// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// @notice An underlying token that blocks one address, burns all gas for another, and can take a fee or call back.
contract FussyToken is ERC20("Fussy", "FSY") {
    address private constant BLOCKED = address(0xb10c);
    address private constant GREEDY = address(0x9eed);

    bool private takesFee;
    bytes private hook;

    function mint(address to, uint256 value) external {
        _mint(to, value);
    }

    /// @param data What every later transfer calls its sender with.
    function misbehave(bool fee, bytes calldata data) external {
        (takesFee, hook) = (fee, data);
    }

    function _update(address from, address to, uint256 value) internal override {
        require(to != BLOCKED, "blocked");
        while (to == GREEDY) value ^= gasleft();
        super._update(from, to, value);
        if (takesFee) super._update(to, address(0), 1);
        if (hook.length > 0) Address.functionCall(from, hook);
    }
}
