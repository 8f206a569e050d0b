// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";

interface ISwapRouter {
    function requestCrossChainSwap(
        address tokenIn,
        address tokenOut,
        uint256 amountIn,
        uint256 amountOut,
        uint256 solverFee,
        uint256 dstChainId,
        address recipient
    ) external returns (bytes32 requestId);
    function stageSwapRequestCancellation(bytes32 requestId) external;
    function cancelSwapRequestAndRefund(bytes32 requestId, address refundRecipient) external;
}

/// @notice Takes x402 payments that are meant for another token or chain, and turns each into a swap or sends it back.
/// @dev An x402 signature names only this contract, so the operator says where each payment goes. Once it is a
/// swap, it can only pay that recipient or return to its payer.
contract Bridge {
    using SafeERC20 for IERC20;

    struct Order {
        address payer;
        bytes32 requestId;
    }

    struct Target {
        uint256 chainId;
        address token;
        address recipient;
        uint256 amount;
    }

    ISwapRouter public immutable ROUTER;
    address public immutable OPERATOR;

    mapping(bytes32 key => Order) public orders;

    event Forwarded(bytes32 indexed key, bytes32 indexed requestId);
    event Returned(bytes32 indexed key);

    error AlreadyHandled();
    error NoPayer();
    error UnauthorisedCaller();

    constructor(ISwapRouter router, address operator) {
        (ROUTER, OPERATOR) = (router, operator);
    }

    /// @param fee The part of `amount` that is offered to the solver.
    function forward(
        bytes32 key,
        address payer,
        IERC20 token,
        uint256 amount,
        uint256 fee,
        Target calldata target
    ) external {
        Order storage order = _take(key, payer);
        token.forceApprove(address(ROUTER), amount);
        order.requestId = ROUTER.requestCrossChainSwap(
            address(token), target.token, amount - fee, target.amount, fee, target.chainId, target.recipient
        );
        emit Forwarded(key, order.requestId);
    }

    /// @notice Returns a payment that never became a swap.
    function giveBack(bytes32 key, address payer, IERC20 token, uint256 amount) external {
        _take(key, payer);
        token.safeTransfer(payer, amount);
        emit Returned(key);
    }

    /// @notice The payer can do this too, and so needs nothing from the operator to get a refund.
    function cancel(bytes32 key) external {
        if (msg.sender != OPERATOR && msg.sender != orders[key].payer) revert UnauthorisedCaller();
        ROUTER.stageSwapRequestCancellation(orders[key].requestId);
    }

    /// @notice Anyone may finish a cancelled swap's refund.
    function refund(bytes32 key) external {
        ROUTER.cancelSwapRequestAndRefund(orders[key].requestId, orders[key].payer);
        emit Returned(key);
    }

    function _take(bytes32 key, address payer) private returns (Order storage order) {
        if (msg.sender != OPERATOR) revert UnauthorisedCaller();
        if (payer == address(0)) revert NoPayer();
        order = orders[key];
        if (order.payer != address(0)) revert AlreadyHandled();
        order.payer = payer;
    }
}
