// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ISubscription} from "./ISubscription.sol";

/// @notice What timelock and randomness requests have in common: their price, their change and their callback.
interface IPaidRequests is ISubscription {
    event RequestCharged(uint256 indexed requestId, uint256 fee);
    event ChangeClaimed(uint256 indexed requestId, address to, uint256 amount);

    error FeeTooLow(uint256 price);
    error CallbackGasLimitTooHigh(uint32 maximum);
    error UnknownRequest();
    error NotInFlight();
    error NothingToRetry();
    error NotEnoughGasForCallback();
    error NotRequester();
    error NotOperator();
    error NothingToClaim();
    error InvalidSignature();

    /// @notice Calls a receiver whose callback failed once more, with all the gas given. Anyone may.
    function retryCallback(uint256 requestId) external;

    /// @notice Pays the requester what a directly funded request did not use.
    /// A request that is still unanswered 30 days after it was made, and 86,400 blocks or seconds after its
    /// condition was met, gives back everything, to its subscription if it has one.
    function claimChange(uint256 requestId, address to) external returns (uint256 amount);

    /// @notice The most that a request can cost at this transaction's gas price.
    function calculateRequestPriceNative(uint32 callbackGasLimit) external view returns (uint256);
    function estimateRequestPriceNative(uint32 callbackGasLimit, uint256 requestGasPriceWei)
        external
        view
        returns (uint256);
    function isInFlight(uint256 requestId) external view returns (bool);
    /// @notice What `claimChange` would pay for a request that has been answered.
    function changeOf(uint256 requestId) external view returns (uint256);
}
