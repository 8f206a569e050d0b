// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {IPaidRequests} from "../billing/IPaidRequests.sol";
import {SubscriptionConsumer} from "../billing/SubscriptionConsumer.sol";
import {IRandomnessReceiver, IRandomnessSender} from "./IRandomnessSender.sol";

/// @notice Inherit this, make a request, and implement `onRandomnessReceived`.
abstract contract RandomnessReceiverBase is IRandomnessReceiver, SubscriptionConsumer {
    IRandomnessSender public randomnessSender;

    modifier onlyRandomnessSender() {
        if (msg.sender != address(randomnessSender)) revert OnlySender();
        _;
    }

    constructor(address sender, address initialOwner) Ownable(initialOwner) {
        randomnessSender = IRandomnessSender(sender);
    }

    function receiveRandomness(uint256 requestId, bytes32 randomness) external onlyRandomnessSender {
        onRandomnessReceived(requestId, randomness);
    }

    function setRandomnessSender(address sender) external onlyOwner {
        randomnessSender = IRandomnessSender(sender);
    }

    function _requestRandomnessPayInNative(uint32 callbackGasLimit)
        internal
        returns (uint256 requestId, uint256 requestPrice)
    {
        uint256 value;
        (requestPrice, value) = _directPayment(callbackGasLimit);
        requestId = randomnessSender.requestRandomness{value: value}(callbackGasLimit);
    }

    function _requestRandomnessWithSubscription(uint32 callbackGasLimit)
        internal
        returns (uint256 requestId)
    {
        return randomnessSender.requestRandomnessWithSubscription(callbackGasLimit, _requireSubscription());
    }

    function onRandomnessReceived(uint256 requestId, bytes32 randomness) internal virtual;

    function _sender() internal view override returns (IPaidRequests) {
        return randomnessSender;
    }
}
