// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Hook} from "../../src/swaps/HookExecutor.sol";
import {Router} from "../../src/swaps/Router.sol";
import {SwapBook} from "../../src/swaps/SwapBook.sol";
import {Routers} from "./Routers.t.sol";

/// @notice Takes each step of a swap as the right party on the right chain. Its committee signs whatever is asked.
/// @dev A contract apart from the tests, so that it is compiled once and `expectRevert` can span a whole step.
contract TwoChains is Routers {
    function request() external returns (bytes32) {
        return requestFor(RECIPIENT, 10e18, 9.5e18, 1e18);
    }

    function requestWithHooks(address recipient, Hook[] calldata preHooks, Hook[] calldata postHooks)
        external
        returns (bytes32)
    {
        _as(SOURCE, USER);
        return source.requestCrossChainSwapWithHooks(
            address(tokenIn),
            address(tokenOut),
            10e18,
            9.5e18,
            1e18,
            DESTINATION,
            recipient,
            preHooks,
            postHooks
        );
    }

    function raiseFee(bytes32 id, uint256 fee) external {
        _as(SOURCE, USER);
        source.updateSolverFeesIfUnfulfilled(id, fee);
    }

    function fill(bytes32 id) external {
        fillAs(PAYOUT, id, source.getSwapRequest(id));
    }

    function repay(bytes32 id) external {
        bytes memory signature = vouch(SOURCE, source, "repay", PAYOUT, _only(id));
        source.rebalanceSolver(PAYOUT, id, signature);
    }

    function repayBatch(address payout, bytes32[] calldata ids) external {
        source.rebalanceSolverBatch(payout, ids, vouch(SOURCE, source, "repay", payout, ids));
    }

    function stage(bytes32 id) external {
        _as(SOURCE, USER);
        source.stageSwapRequestCancellation(id);
    }

    function close(bytes32 id) external {
        destination.closeSwap(id, vouch(DESTINATION, destination, "close", address(0), _only(id)));
    }

    function prove(bytes32 id) external {
        source.proveUnfilled(id, vouch(SOURCE, source, "refund", address(0), _only(id)));
    }

    function refund(bytes32 id, address to) external {
        _as(SOURCE, USER);
        source.cancelSwapRequestAndRefund(id, to);
    }

    function withdrawFees(address token, address to) external {
        _as(SOURCE, ADMIN);
        Router(address(source)).withdrawVerificationFee(token, to);
    }

    /// @notice Schedules a new implementation with a new book, waits out the delay and executes it.
    function upgrade(uint256 chainId) external returns (address next) {
        Router router = Router(address(chainId == SOURCE ? source : destination));
        next = deployImplementation(address(router));
        uint256 time = vm.getBlockTimestamp() + 2 days;
        vm.chainId(chainId);
        bytes memory message =
            abi.encode("schedule", router, address(0), next, "", time, router.currentNonce() + 1, chainId);
        router.scheduleUpgrade(next, "", time, upgradeCommittee.sign(message));
        vm.warp(time);
        router.executeUpgrade();
    }

    function stateOf(bytes32 id) external view returns (State) {
        return Router(address(source)).getStandings(_only(id))[0].state;
    }

    function outcomeOf(bytes32 id) external view returns (Outcome) {
        return Router(address(destination)).getStandings(_only(id))[0].outcome;
    }

    function requestFor(address recipient, uint256 amountIn, uint256 amountOut, uint256 fee)
        public
        returns (bytes32)
    {
        _as(SOURCE, USER);
        return source.requestCrossChainSwap(
            address(tokenIn), address(tokenOut), amountIn, amountOut, fee, DESTINATION, recipient
        );
    }

    function fillAs(address payout, bytes32 id, SwapRequestParametersWithHooks memory p) public {
        _as(DESTINATION, SOLVER);
        destination.relayTokens(
            payout,
            id,
            p.sender,
            p.recipient,
            p.tokenIn,
            p.tokenOut,
            p.amountOut,
            SOURCE,
            p.nonce,
            p.preHooks,
            p.postHooks
        );
    }

    /// @notice Moves to `chainId` and signs there. The message is built here, so the router's helpers can be checked.
    function vouch(
        uint256 chainId,
        SwapBook router,
        string memory action,
        address payout,
        bytes32[] memory ids
    ) public returns (bytes memory) {
        vm.chainId(chainId);
        return swapCommittee.sign(abi.encode(action, chainId, router, payout, ids));
    }
}
