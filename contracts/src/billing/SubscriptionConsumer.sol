// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Ownable2Step} from "@openzeppelin/contracts/access/Ownable2Step.sol";
import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {IPaidRequests} from "./IPaidRequests.sol";

/// @notice What the timelock and randomness receivers share: paying for requests, and a subscription of their own.
abstract contract SubscriptionConsumer is Ownable2Step {
    uint256 public subscriptionId;

    event Received(address sender, uint256 amount);
    event Funded(address indexed sender, uint256 amount);
    event Withdrawn(address indexed recipient, uint256 amount);
    event NewSubscriptionId(uint256 indexed subscriptionId);

    error OnlySender();
    error NoSubscription();
    error SubscriptionExists();

    /// @notice Uses a subscription whose owner has added this contract as a consumer.
    function setSubId(uint256 subId) external virtual onlyOwner {
        subscriptionId = subId;
        emit NewSubscriptionId(subId);
    }

    function createSubscriptionAndFundNative() external payable virtual onlyOwner {
        subscriptionId = _subscribe();
        _sender().fundSubscriptionWithNative{value: msg.value}(subscriptionId);
    }

    function topUpSubscriptionNative() external payable virtual {
        _sender().fundSubscriptionWithNative{value: msg.value}(_requireSubscription());
    }

    /// @notice Lets other contracts spend from this one's subscription.
    function updateSubscription(address[] calldata consumers) external virtual onlyOwner {
        uint256 subId = _requireSubscription();
        for (uint256 i = 0; i < consumers.length; ++i) {
            _sender().addConsumer(subId, consumers[i]);
        }
    }

    /// @notice Takes back what a directly funded request did not use.
    function claimChange(uint256 requestId, address to) external virtual onlyOwner {
        _sender().claimChange(requestId, to);
    }

    function getBalance() public view returns (uint256) {
        return address(this).balance;
    }

    function isInFlight(uint256 requestId) public view returns (bool) {
        return _sender().isInFlight(requestId);
    }

    function pendingRequestExists(uint256 subId) public view virtual returns (bool) {
        return _sender().pendingRequestExists(subId);
    }

    function _subscribe() internal virtual returns (uint256 subId) {
        if (subscriptionId != 0) revert SubscriptionExists();
        subId = _sender().createSubscription();
        _sender().addConsumer(subId, address(this));
        emit NewSubscriptionId(subId);
    }

    function _cancelSubscription(address to) internal virtual {
        uint256 subId = _requireSubscription();
        subscriptionId = 0;
        _sender().cancelSubscription(subId, to);
    }

    function _removeConsumer(address consumer) internal {
        _sender().removeConsumer(_requireSubscription(), consumer);
    }

    /// @dev All of the transaction's value goes along, so that none is stranded here. The contract's balance makes up any shortfall.
    function _directPayment(uint32 callbackGasLimit) internal view returns (uint256 price, uint256 value) {
        price = _sender().calculateRequestPriceNative(callbackGasLimit);
        value = Math.max(price, Math.min(msg.value, address(this).balance));
    }

    function _requireSubscription() internal view returns (uint256) {
        if (subscriptionId == 0) revert NoSubscription();
        return subscriptionId;
    }

    function _sender() internal view virtual returns (IPaidRequests);
}
