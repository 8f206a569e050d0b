// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {Hook} from "./HookExecutor.sol";
import {Permit2Witness} from "./Permit2Witness.sol";
import {SwapSteps} from "./SwapSteps.sol";

// solhint-disable not-rely-on-time

/// @notice Fills swaps on their destination chain, from a solver's own tokens.
/// @dev This chain cannot see the request. A solver that fills one which does not exist is never repaid.
abstract contract SwapFills is SwapSteps {
    using SafeCast for uint256;
    using SafeERC20 for IERC20;

    function relayTokens(
        address solverRefundAddress,
        bytes32 requestId,
        address sender,
        address recipient,
        address tokenIn,
        address tokenOut,
        uint256 amountOut,
        uint256 srcChainId,
        uint256 nonce,
        Hook[] calldata preHooks,
        Hook[] calldata postHooks
    ) external nonReentrant {
        Terms memory terms = Terms(
            sender, recipient, tokenIn, tokenOut, amountOut, srcChainId, block.chainid, nonce
        );
        _record(requestId, solverRefundAddress, terms, preHooks, postHooks);
        uint256 expected = _balanceAfter(terms, msg.sender);
        IERC20(tokenOut).safeTransferFrom(msg.sender, recipient, amountOut);
        _requireBalance(tokenOut, recipient, expected);
        _run(postHooks);
    }

    function relayTokensPermit2(RelayTokensPermit2Params calldata p) external nonReentrant {
        Terms memory terms = Terms(
            p.sender, p.recipient, p.tokenIn, p.tokenOut, p.amountOut, p.srcChainId, block.chainid, p.nonce
        );
        _record(p.requestId, p.solverRefundAddress, terms, p.preHooks, p.postHooks);
        uint256 expected = _balanceAfter(terms, p.solver);
        Permit2Witness.deliver(p);
        _requireBalance(p.tokenOut, p.recipient, expected);
        _run(p.postHooks);
    }

    function _record(
        bytes32 requestId,
        address solver,
        Terms memory terms,
        Hook[] memory preHooks,
        Hook[] memory postHooks
    ) private {
        Book storage book = _book();
        Outcome outcome = book.fills[requestId].outcome;
        if (outcome == Outcome.Filled) revert AlreadyFulfilled();
        if (outcome == Outcome.Closed) revert SwapIsClosed();
        if (solver == address(0)) revert ZeroAddress();
        if (terms.recipient == address(0) || terms.tokenOut == address(0)) revert InvalidTokenOrRecipient();
        if (terms.amountOut == 0) revert ZeroAmount();
        // A swap between two tokens of one chain is allowed, and there the request can be seen.
        if (terms.srcChainId == block.chainid && book.swaps[requestId].state == State.None) {
            revert SourceChainIdShouldBeDifferentFromDestination(terms.srcChainId, block.chainid);
        }
        if (requestId != _requestId(terms, preHooks, postHooks)) revert SwapRequestParametersMismatch();

        book.fills[requestId] = Fill({
            solver: solver,
            filledAt: uint40(block.timestamp),
            outcome: Outcome.Filled,
            recipient: terms.recipient,
            srcChainId: terms.srcChainId.toUint64(),
            tokenIn: terms.tokenIn,
            tokenOut: terms.tokenOut,
            amountOut: terms.amountOut
        });
        book.filled.push(requestId);
        emit SwapRequestFulfilled(requestId, terms.srcChainId, block.chainid);
        emit SwapFilled(requestId, solver);
    }

    function _balanceAfter(Terms memory terms, address payer) private view returns (uint256) {
        return _balanceOf(terms.tokenOut, terms.recipient) + (payer == terms.recipient ? 0 : terms.amountOut);
    }
}
