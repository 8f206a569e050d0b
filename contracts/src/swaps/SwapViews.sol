// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Hook} from "./HookExecutor.sol";
import {SwapSteps} from "./SwapSteps.sol";

/// @notice Reads swaps and receipts.
abstract contract SwapViews is SwapSteps {
    /// @notice A swap made by the one-amount call is returned as `SwapRequestParameters`, which is what that call's
    /// clients decode. Two layouts cannot share one answer. `getSwapRequest` always gives the newer.
    function getSwapRequestParameters(bytes32 requestId)
        external
        view
        returns (SwapRequestParametersWithHooks memory p)
    {
        p = getSwapRequest(requestId);
        if (!_book().swaps[requestId].oneAmount) return p;
        SwapRequestParameters memory older = SwapRequestParameters(
            p.sender,
            p.recipient,
            p.tokenIn,
            p.tokenOut,
            p.amountOut,
            p.srcChainId,
            p.dstChainId,
            p.verificationFee,
            p.solverFee,
            p.nonce,
            p.executed,
            p.requestedAt
        );
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            return(older, mul(12, 32))
        }
    }

    /// @dev A struct of fixed size is encoded just as its ten fields would be.
    function getSwapRequestReceipt(bytes32 requestId)
        external
        view
        returns (SwapRequestReceipt memory receipt)
    {
        Fill storage fill = _book().fills[requestId];
        if (fill.outcome != Outcome.Filled) return receipt;
        return SwapRequestReceipt(
            requestId,
            fill.srcChainId,
            block.chainid,
            fill.tokenIn,
            fill.tokenOut,
            true,
            fill.solver,
            fill.recipient,
            fill.amountOut,
            fill.filledAt
        );
    }

    function getSwapRequestId(SwapRequestParametersWithHooks calldata p) external view returns (bytes32) {
        return _requestId(
            Terms(
                p.sender,
                p.recipient,
                p.tokenIn,
                p.tokenOut,
                p.amountOut,
                block.chainid,
                p.dstChainId,
                p.nonce
            ),
            p.preHooks,
            p.postHooks
        );
    }

    function getSwapRequest(bytes32 requestId) public view returns (SwapRequestParametersWithHooks memory p) {
        Swap storage swap = _book().swaps[requestId];
        if (swap.state == State.None) return p;
        (p.sender, p.recipient, p.tokenIn, p.tokenOut) =
        (swap.sender, swap.recipient, swap.tokenIn, swap.tokenOut);
        (p.amountIn, p.amountOut) = (swap.amountIn, swap.amountOut);
        (p.srcChainId, p.dstChainId) = (block.chainid, swap.dstChainId);
        (p.verificationFee, p.solverFee) = (swap.verificationFee, swap.solverFee);
        (p.nonce, p.executed, p.requestedAt) = (swap.nonce, swap.state > State.Refundable, swap.requestedAt);
        if (swap.hooked) (p.preHooks, p.postHooks) = abi.decode(_book().hooks[requestId], (Hook[], Hook[]));
    }
}
