// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice Prepaid balances that several consumer contracts share.
/// @dev A request sets its price aside at once and gives back what it did not use, so `nativeBalance` is always free to spend or withdraw.
interface ISubscription {
    event SubscriptionCreated(uint256 indexed subId, address owner);
    event SubscriptionFundedWithNative(
        uint256 indexed subId, uint256 oldNativeBalance, uint256 newNativeBalance
    );
    event SubscriptionConsumerAdded(uint256 indexed subId, address consumer);
    event SubscriptionConsumerRemoved(uint256 indexed subId, address consumer);
    event SubscriptionCanceled(uint256 indexed subId, address to, uint256 amountNative);
    event SubscriptionWithdrawn(uint256 indexed subId, address to, uint256 amountNative);
    event SubscriptionOwnerTransferRequested(uint256 indexed subId, address from, address to);
    event SubscriptionOwnerTransferred(uint256 indexed subId, address from, address to);

    error TooManyConsumers();
    error InsufficientBalance();
    error InvalidConsumer(uint256 subId, address consumer);
    error InvalidSubscription();
    error MustBeSubOwner(address owner);
    error MustBeRequestedOwner(address proposedOwner);
    error FailedToSendNative();
    error PendingRequestExists();

    function createSubscription() external returns (uint256 subId);
    function fundSubscriptionWithNative(uint256 subId) external payable;
    function addConsumer(uint256 subId, address consumer) external;
    function removeConsumer(uint256 subId, address consumer) external;
    /// @notice Works while requests are pending too, which `cancelSubscription` does not.
    function withdrawFromSubscription(uint256 subId, address to, uint96 amount) external;
    function cancelSubscription(uint256 subId, address to) external;
    function requestSubscriptionOwnerTransfer(uint256 subId, address newOwner) external;
    function acceptSubscriptionOwnerTransfer(uint256 subId) external;

    function getSubscription(uint256 subId)
        external
        view
        returns (uint96 nativeBalance, uint64 reqCount, address owner, address[] memory consumers);
    function pendingRequestExists(uint256 subId) external view returns (bool);
    /// @param maxCount 0 for all from `startIndex` on.
    function getActiveSubscriptionIds(uint256 startIndex, uint256 maxCount)
        external
        view
        returns (uint256[] memory);
}
