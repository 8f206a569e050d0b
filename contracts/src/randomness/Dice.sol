// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {RandomnessReceiverBase} from "./RandomnessReceiverBase.sol";

/// @notice An example: anyone pays for a request, and its callback rolls a die.
contract Dice is RandomnessReceiverBase {
    struct Roll {
        address player;
        /// @dev 1 to 6, or 0 while the die is in the air.
        uint8 face;
    }

    uint32 public constant CALLBACK_GAS = 60_000;

    mapping(uint256 requestId => Roll roll) public rolls;

    event Thrown(uint256 indexed requestId, address indexed player);
    event Landed(uint256 indexed requestId, uint8 face);

    error NotPlayer();

    /// @dev An owner could point the contract at a sender of its own and load the dice, so there is none.
    constructor(address sender) RandomnessReceiverBase(sender, msg.sender) {
        _transferOwnership(address(0));
    }

    function roll() external payable returns (uint256 requestId) {
        (requestId,) = _requestRandomnessPayInNative(CALLBACK_GAS);
        rolls[requestId].player = msg.sender;
        emit Thrown(requestId, msg.sender);
    }

    /// @notice Gives the player what the request did not use.
    function claimChange(uint256 requestId, address to) external override {
        if (msg.sender != rolls[requestId].player) revert NotPlayer();
        randomnessSender.claimChange(requestId, to);
    }

    function onRandomnessReceived(uint256 requestId, bytes32 randomness) internal override {
        uint8 face = uint8(uint256(randomness) % 6) + 1;
        rolls[requestId].face = face;
        emit Landed(requestId, face);
    }
}
