// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {EnumerableSet} from "@openzeppelin/contracts/utils/structs/EnumerableSet.sol";
import {ISubscription} from "./ISubscription.sol";

abstract contract Subscriptions is ISubscription {
    using EnumerableSet for EnumerableSet.AddressSet;
    using EnumerableSet for EnumerableSet.UintSet;

    struct Subscription {
        uint96 balance;
        uint64 requests;
        uint64 pending;
        address owner;
        address proposedOwner;
        EnumerableSet.AddressSet consumers;
    }

    uint256 public constant MAX_CONSUMERS = 100;

    uint64 private _lastId;
    mapping(uint256 subId => Subscription subscription) private _subscriptions;
    EnumerableSet.UintSet private _active;
    /// @dev Room for later versions, so that an upgrade moves nothing below.
    uint256[20] private _subscriptionsGap;

    function createSubscription() external returns (uint256 subId) {
        subId = ++_lastId;
        _subscriptions[subId].owner = msg.sender;
        _active.add(subId);
        emit SubscriptionCreated(subId, msg.sender);
    }

    function fundSubscriptionWithNative(uint256 subId) external payable {
        Subscription storage subscription = _existing(subId);
        uint96 before = subscription.balance;
        subscription.balance = before + SafeCast.toUint96(msg.value);
        emit SubscriptionFundedWithNative(subId, before, subscription.balance);
    }

    function addConsumer(uint256 subId, address consumer) external {
        EnumerableSet.AddressSet storage consumers = _owned(subId).consumers;
        if (!consumers.add(consumer)) return;
        if (consumers.length() > MAX_CONSUMERS) revert TooManyConsumers();
        emit SubscriptionConsumerAdded(subId, consumer);
    }

    function removeConsumer(uint256 subId, address consumer) external {
        if (!_owned(subId).consumers.remove(consumer)) revert InvalidConsumer(subId, consumer);
        emit SubscriptionConsumerRemoved(subId, consumer);
    }

    function withdrawFromSubscription(uint256 subId, address to, uint96 amount) external {
        Subscription storage subscription = _owned(subId);
        if (subscription.balance < amount) revert InsufficientBalance();
        subscription.balance -= amount;
        emit SubscriptionWithdrawn(subId, to, amount);
        _send(to, amount);
    }

    function cancelSubscription(uint256 subId, address to) external {
        Subscription storage subscription = _owned(subId);
        if (subscription.pending != 0) revert PendingRequestExists();
        uint96 amount = subscription.balance;
        (subscription.balance, subscription.owner) = (0, address(0));
        _active.remove(subId);
        emit SubscriptionCanceled(subId, to, amount);
        _send(to, amount);
    }

    function requestSubscriptionOwnerTransfer(uint256 subId, address newOwner) external {
        _owned(subId).proposedOwner = newOwner;
        emit SubscriptionOwnerTransferRequested(subId, msg.sender, newOwner);
    }

    function acceptSubscriptionOwnerTransfer(uint256 subId) external {
        Subscription storage subscription = _existing(subId);
        if (msg.sender != subscription.proposedOwner) {
            revert MustBeRequestedOwner(subscription.proposedOwner);
        }
        emit SubscriptionOwnerTransferred(subId, subscription.owner, msg.sender);
        (subscription.owner, subscription.proposedOwner) = (msg.sender, address(0));
    }

    function getSubscription(uint256 subId)
        external
        view
        returns (uint96 nativeBalance, uint64 reqCount, address owner, address[] memory consumers)
    {
        Subscription storage subscription = _existing(subId);
        return
            (subscription.balance, subscription.requests, subscription.owner, subscription.consumers.values());
    }

    function pendingRequestExists(uint256 subId) external view returns (bool) {
        return _subscriptions[subId].pending != 0;
    }

    function getActiveSubscriptionIds(uint256 startIndex, uint256 maxCount)
        external
        view
        returns (uint256[] memory)
    {
        uint256 count = _active.length();
        return _active.values(startIndex, maxCount == 0 || maxCount > count ? count : startIndex + maxCount);
    }

    /// @dev Takes a request's price out of the subscription of which the caller is a consumer.
    function _reserve(uint256 subId, uint96 price) internal {
        Subscription storage subscription = _existing(subId);
        if (!subscription.consumers.contains(msg.sender)) revert InvalidConsumer(subId, msg.sender);
        if (subscription.balance < price) revert InsufficientBalance();
        subscription.balance -= price;
        ++subscription.requests;
        ++subscription.pending;
    }

    function _release(uint256 subId, uint96 unused) internal {
        Subscription storage subscription = _subscriptions[subId];
        subscription.balance += unused;
        --subscription.pending;
    }

    function _send(address to, uint256 amount) internal {
        if (to == address(0)) revert FailedToSendNative();
        (bool sent,) = to.call{value: amount}("");
        if (!sent) revert FailedToSendNative();
    }

    function _existing(uint256 subId) private view returns (Subscription storage subscription) {
        subscription = _subscriptions[subId];
        if (subscription.owner == address(0)) revert InvalidSubscription();
    }

    function _owned(uint256 subId) private view returns (Subscription storage subscription) {
        subscription = _existing(subId);
        if (msg.sender != subscription.owner) revert MustBeSubOwner(subscription.owner);
    }
}
