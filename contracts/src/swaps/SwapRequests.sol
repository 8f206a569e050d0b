// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {SafeCast} from "@openzeppelin/contracts/utils/math/SafeCast.sol";
import {EnumerableSet} from "@openzeppelin/contracts/utils/structs/EnumerableSet.sol";
import {Hook} from "./HookExecutor.sol";
import {Permit2Witness} from "./Permit2Witness.sol";
import {SwapSteps} from "./SwapSteps.sol";

// solhint-disable not-rely-on-time

/// @notice Opens swaps on their source chain. Each takes `amountIn + solverFee` into escrow.
abstract contract SwapRequests is SwapSteps {
    using EnumerableSet for EnumerableSet.AddressSet;
    using SafeCast for uint256;
    using SafeERC20 for IERC20;

    function requestCrossChainSwap(
        address tokenIn,
        address tokenOut,
        uint256 amountIn,
        uint256 amountOut,
        uint256 solverFee,
        uint256 dstChainId,
        address recipient
    ) external returns (bytes32 requestId) {
        Hook[] memory none;
        return requestCrossChainSwapWithHooks(
            tokenIn, tokenOut, amountIn, amountOut, solverFee, dstChainId, recipient, none, none
        );
    }

    /// @notice The older call, which asks for `amount` less the verification fee. It needs the two tokens declared
    /// equal in worth: otherwise 10 units of a 6-decimal token would ask for 10 of an 18-decimal one.
    function requestCrossChainSwap(
        address tokenIn,
        address tokenOut,
        uint256 amount,
        uint256 solverFee,
        uint256 dstChainId,
        address recipient
    ) external returns (bytes32 requestId) {
        _requireMapped(tokenIn, dstChainId, tokenOut);
        Parity memory parity = _book().parity[tokenIn][dstChainId][tokenOut];
        if (parity.srcUnit == 0) revert TokensNotAtParity();
        uint256 amountOut = ((amount - _feeFor(msg.sender, amount)) * parity.dstUnit) / parity.srcUnit;
        Hook[] memory none;
        requestId = requestCrossChainSwapWithHooks(
            tokenIn, tokenOut, amount, amountOut, solverFee, dstChainId, recipient, none, none
        );
        _book().swaps[requestId].oneAmount = true;
    }

    /// @notice Anyone may send this for the requester, whose signature covers all of it.
    function requestCrossChainSwapPermit2(RequestCrossChainSwapPermit2Params calldata p)
        external
        nonReentrant
        returns (bytes32 requestId)
    {
        Terms memory terms = Terms(
            p.requester, p.recipient, p.tokenIn, p.tokenOut, p.amountOut, block.chainid, p.dstChainId, 0
        );
        requestId = _open(terms, p.amountIn, p.solverFee, p.preHooks, p.postHooks);
        uint256 expected = _balanceOf(p.tokenIn, address(this)) + p.amountIn + p.solverFee;
        Permit2Witness.pull(p, _hookHashes(p.preHooks, p.postHooks));
        _requireBalance(p.tokenIn, address(this), expected);
    }

    function updateSolverFeesIfUnfulfilled(bytes32 requestId, uint256 newFee) external nonReentrant {
        Swap storage swap = _book().swaps[requestId];
        if (swap.sender != msg.sender) revert UnauthorisedCaller();
        if (swap.state > State.Cancelling) revert AlreadyFulfilled();
        if (newFee <= swap.solverFee) revert NewFeeTooLow(newFee, swap.solverFee);
        uint128 added = newFee.toUint128() - swap.solverFee;
        swap.solverFee += added;
        _book().funds[swap.tokenIn].escrow += added;
        _pull(swap.tokenIn, added);
        emit SwapRequestSolverFeeUpdated(requestId);
        emit SolverFeeRaised(requestId, newFee);
    }

    /// @param preHooks Run here before the tokens are taken.
    /// @param postHooks Run on the destination after they are delivered.
    function requestCrossChainSwapWithHooks(
        address tokenIn,
        address tokenOut,
        uint256 amountIn,
        uint256 amountOut,
        uint256 solverFee,
        uint256 dstChainId,
        address recipient,
        Hook[] memory preHooks,
        Hook[] memory postHooks
    ) public nonReentrant returns (bytes32 requestId) {
        Terms memory terms = Terms(
            msg.sender, recipient, tokenIn, tokenOut, amountOut, block.chainid, dstChainId, 0
        );
        requestId = _open(terms, amountIn, solverFee, preHooks, postHooks);
        _pull(tokenIn, amountIn + solverFee);
    }

    /// @dev Gives the terms their nonce.
    function _open(
        Terms memory terms,
        uint256 amountIn,
        uint256 solverFee,
        Hook[] memory preHooks,
        Hook[] memory postHooks
    ) private returns (bytes32 requestId) {
        if (amountIn == 0 || terms.amountOut == 0) revert ZeroAmount();
        if (terms.recipient == address(0)) revert ZeroAddress();
        _requireMapped(terms.tokenIn, terms.dstChainId, terms.tokenOut);
        if (solverFee == 0) revert FeeTooLow();

        Book storage book = _book();
        terms.nonce = ++book.lastNonce;
        requestId = _requestId(terms, preHooks, postHooks);
        bool hooked = preHooks.length + postHooks.length > 0;
        uint256 fee = _feeFor(terms.sender, amountIn);
        // This cast also bounds the three amounts that are cut to 128 bits below.
        book.funds[terms.tokenIn].escrow += (amountIn + solverFee).toUint128();
        book.swaps[requestId] = Swap({
            sender: terms.sender,
            requestedAt: uint40(block.timestamp),
            stagedAt: 0,
            state: State.Open,
            oneAmount: false,
            recipient: terms.recipient,
            nonce: uint64(terms.nonce),
            hooked: hooked,
            tokenIn: terms.tokenIn,
            dstChainId: terms.dstChainId.toUint64(),
            tokenOut: terms.tokenOut,
            placeInOpen: uint64(book.open.length),
            amountIn: uint128(amountIn),
            amountOut: terms.amountOut.toUint128(),
            verificationFee: uint128(fee),
            solverFee: uint128(solverFee)
        });
        book.open.push(requestId);
        if (hooked) book.hooks[requestId] = abi.encode(preHooks, postHooks);

        emit SwapRequested(requestId, block.chainid, terms.dstChainId);
        emit SwapOpened(requestId, terms, amountIn, fee, solverFee, hooked);
        _run(preHooks);
    }

    function _pull(address token, uint256 amount) private {
        uint256 expected = _balanceOf(token, address(this)) + amount;
        IERC20(token).safeTransferFrom(msg.sender, address(this), amount);
        _requireBalance(token, address(this), expected);
    }

    function _feeFor(address sender, uint256 amount) private view returns (uint256) {
        return _book().feeExempt[sender] ? 0 : _verificationFee(amount);
    }

    function _requireMapped(address tokenIn, uint256 dstChainId, address tokenOut) private view {
        if (!_book().permitted[dstChainId]) revert DestinationChainIdNotSupported(dstChainId);
        if (!_book().mapped[tokenIn][dstChainId].contains(tokenOut)) revert TokenNotSupported();
    }
}
