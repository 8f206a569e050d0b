// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {ISignatureScheme, SignatureScheme} from "../bls/ISignatureScheme.sol";
import {RouterState} from "./RouterState.sol";

// solhint-disable not-rely-on-time

/// @notice Empties a swap's escrow: to the solver once the committee has seen a fill, or to the sender once it has
/// seen the destination closed. The destination records only one of the two.
abstract contract SwapEndings is RouterState {
    using SafeERC20 for IERC20;
    using SignatureScheme for ISignatureScheme;

    function rebalanceSolver(address solver, bytes32 requestId, bytes calldata signature) external {
        State state = _book().swaps[requestId].state;
        if (state == State.None) revert UnknownSwap();
        if (state > State.Cancelling) revert AlreadyFulfilled();
        rebalanceSolverBatch(solver, _only(requestId), signature);
    }

    /// @notice The first step of a refund. The swap can still be filled until the destination is closed.
    function stageSwapRequestCancellation(bytes32 requestId) external nonReentrant {
        Swap storage swap = _ownUnpaid(requestId);
        if (swap.state != State.Open) revert SwapRequestCancellationAlreadyStaged();
        (swap.state, swap.stagedAt) = (State.Cancelling, uint40(block.timestamp));
        emit SwapRequestCancellationStaged(requestId, msg.sender, block.timestamp);
    }

    /// @notice The second step, on the destination. The committee signs that it has seen the first.
    function closeSwap(bytes32 requestId, bytes calldata signature) external nonReentrant {
        Fill storage fill = _book().fills[requestId];
        if (fill.outcome == Outcome.Filled) revert AlreadyFulfilled();
        if (fill.outcome == Outcome.Closed) revert SwapIsClosed();
        _book().validator.requireSigned(_message("close", address(0), _only(requestId)), signature);
        fill.outcome = Outcome.Closed;
        emit SwapClosed(requestId);
    }

    /// @notice The third step, back on the source. The committee signs that it has seen the second.
    function proveUnfilled(bytes32 requestId, bytes calldata signature) external nonReentrant {
        Swap storage swap = _book().swaps[requestId];
        if (swap.state != State.Cancelling) revert SwapRequestCancellationNotStaged();
        _book().validator.requireSigned(_message("refund", address(0), _only(requestId)), signature);
        swap.state = State.Refundable;
        emit SwapRefundable(requestId, swap.stagedAt + _book().cancellationWindow);
    }

    /// @notice The last step. It returns everything, both fees included.
    function cancelSwapRequestAndRefund(bytes32 requestId, address refundRecipient) external nonReentrant {
        Swap storage swap = _ownUnpaid(requestId);
        if (swap.state == State.Open) revert SwapRequestCancellationNotStaged();
        if (block.timestamp < swap.stagedAt + _book().cancellationWindow) {
            revert SwapRequestCancellationWindowNotPassed();
        }
        if (swap.state != State.Refundable) revert SwapMayStillBeFilled();
        if (refundRecipient == address(0)) revert ZeroAddress();

        uint256 amount = _end(swap, State.Refunded);
        _book().refunded.push(requestId);
        IERC20(swap.tokenIn).safeTransfer(refundRecipient, amount);
        emit SwapRequestRefundClaimed(requestId, msg.sender, refundRecipient, amount);
    }

    function swapRequestParametersToBytes(bytes32 requestId, address solver)
        external
        view
        returns (bytes memory message, bytes memory messageAsG1Bytes)
    {
        return swapActionToBytes("repay", solver, _only(requestId));
    }

    /// @notice Repays many fills under one signature. One that is already repaid is skipped, so nobody can spoil a
    /// batch by sending part of it first.
    function rebalanceSolverBatch(address solver, bytes32[] memory requestIds, bytes calldata signature)
        public
        nonReentrant
    {
        Book storage book = _book();
        book.validator.requireSigned(_message("repay", solver, requestIds), signature);
        address token;
        uint256 owed;
        for (uint256 i = 0; i < requestIds.length; ++i) {
            Swap storage swap = book.swaps[requestIds[i]];
            if (swap.state != State.Open && swap.state != State.Cancelling) continue;
            if (swap.tokenIn != token) {
                if (owed > 0) IERC20(token).safeTransfer(solver, owed);
                (token, owed) = (swap.tokenIn, 0);
            }
            owed += _end(swap, State.Repaid) - swap.verificationFee;
            book.funds[token].fees += swap.verificationFee;
            book.repaid.push(requestIds[i]);
            emit SolverPayoutFulfilled(requestIds[i]);
        }
        if (owed > 0) IERC20(token).safeTransfer(solver, owed);
    }

    /// @param action `repay`, or `close` or `refund` with the zero address and one id.
    function swapActionToBytes(string memory action, address solver, bytes32[] memory requestIds)
        public
        view
        returns (bytes memory message, bytes memory messageAsG1Bytes)
    {
        message = _message(action, solver, requestIds);
        return (message, _book().validator.hashToBytes(message));
    }

    /// @return amount What the swap had in escrow.
    function _end(Swap storage swap, State state) private returns (uint128 amount) {
        Book storage book = _book();
        bytes32 last = book.open[book.open.length - 1];
        book.open[swap.placeInOpen] = last;
        book.swaps[last].placeInOpen = swap.placeInOpen;
        book.open.pop();

        swap.state = state;
        amount = swap.amountIn + swap.solverFee;
        book.funds[swap.tokenIn].escrow -= amount;
    }

    function _ownUnpaid(bytes32 requestId) private view returns (Swap storage swap) {
        swap = _book().swaps[requestId];
        if (swap.sender != msg.sender) revert UnauthorisedCaller();
        if (swap.state > State.Refundable) revert AlreadyFulfilled();
    }

    /// @dev An id commits to its swap's nonce, so the message is bound to chain, contract and nonce.
    function _message(string memory action, address solver, bytes32[] memory requestIds)
        private
        view
        returns (bytes memory)
    {
        return abi.encode(action, block.chainid, address(this), solver, requestIds);
    }

    function _only(bytes32 requestId) private pure returns (bytes32[] memory requestIds) {
        requestIds = new bytes32[](1);
        requestIds[0] = requestId;
    }
}
