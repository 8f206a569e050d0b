// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {RouterState} from "./RouterState.sol";

/// @notice Reads many swaps at once, and the router's books.
abstract contract RouterTotals is RouterState {
    /// @notice What this chain knows of each swap, as its source and as its destination.
    function getStandings(bytes32[] calldata requestIds) external view returns (Standing[] memory standings) {
        standings = new Standing[](requestIds.length);
        for (uint256 i = 0; i < requestIds.length; ++i) {
            Swap storage swap = _book().swaps[requestIds[i]];
            Fill storage fill = _book().fills[requestIds[i]];
            standings[i] = Standing(swap.state, swap.dstChainId, fill.outcome, fill.solver);
        }
    }

    /// @notice The fees of repaid swaps that have not been withdrawn.
    function getTotalVerificationFeeBalance(address token) external view returns (uint256) {
        return _book().funds[token].fees;
    }

    function getEscrow(address token) external view returns (uint256) {
        return _book().funds[token].escrow;
    }

    function getUnfulfilledSolverRefunds() external view returns (bytes32[] memory) {
        return _book().open;
    }

    /// @notice This list and the next two only grow, and in time pass what one call can return. Logs hold the same.
    function getFulfilledSolverRefunds() external view returns (bytes32[] memory) {
        return _book().repaid;
    }

    function getCancelledSwapRequests() external view returns (bytes32[] memory) {
        return _book().refunded;
    }

    function getFulfilledTransfers() external view returns (bytes32[] memory) {
        return _book().filled;
    }

    function currentSwapRequestNonce() external view returns (uint256) {
        return _book().lastNonce;
    }

    function swapRequestCancellationInitiatedAt(bytes32 requestId) external view returns (uint256) {
        return _book().swaps[requestId].stagedAt;
    }
}
