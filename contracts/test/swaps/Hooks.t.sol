// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {Hook, HookExecutor} from "../../src/swaps/HookExecutor.sol";
import {SwapFixture} from "./SwapFixture.t.sol";

contract HooksTest is SwapFixture {
    Hook[] private preHooks;
    Hook[] private postHooks;
    address private caller;
    bytes private answer;

    /// @notice A hook's target: makes a call of its own and keeps the answer, even a refusal.
    function relay(address target, bytes calldata data) external {
        caller = msg.sender;
        // solhint-disable-next-line avoid-low-level-calls
        (, answer) = target.call(data);
    }

    function test_APreHookRunsFromTheExecutorBeforeTokensAreTaken() public {
        _addRelay(preHooks, tokenIn, abi.encodeCall(IERC20.balanceOf, (USER)));
        bytes32 id = _requestFor(RECIPIENT);
        _same(abi.encode(caller, answer), abi.encode(source.hookExecutor(), abi.encode(FUNDS)));
        delete answer;
        _settle(id);
        _eq(answer.length, 0);
        _holds(tokenOut, RECIPIENT, 9.5e18);
    }

    function test_APostHookSpendsWhatWasDelivered() public {
        _add(postHooks, tokenOut, abi.encodeCall(IERC20.transfer, (STRANGER, 9.5e18)), 100_000);
        _fill(_requestFor(destination.hookExecutor()));
        _holds(tokenOut, STRANGER, 9.5e18);
    }

    function test_ASolverCannotDropAHook() public {
        _addRelay(postHooks, tokenOut, "");
        bytes32 id = _requestFor(RECIPIENT);
        SwapRequestParametersWithHooks memory p = source.getSwapRequest(id);
        delete p.postHooks;
        _expect(SwapRequestParametersMismatch.selector);
        chains.fillAs(PAYOUT, id, p);
    }

    function test_ASolverCannotStarveAHook() public {
        _add(postHooks, tokenOut, abi.encodeCall(IERC20.totalSupply, ()), 2_000_000);
        bytes32 id = _requestFor(RECIPIENT);
        _expect(HookExecutor.HookFailed.selector);
        chains.fill{gas: 2_000_000}(id);
        _fill(id);
    }

    function test_AHookHasNeitherTheRoutersTokensNorItsApprovals() public {
        _request();
        _refusesPreHook(tokenIn, abi.encodeCall(IERC20.transfer, (STRANGER, 1)));
        _refusesPreHook(tokenIn, abi.encodeCall(IERC20.transferFrom, (USER, STRANGER, 1)));
    }

    function test_AHookWithNoCodeFails() public {
        _refusesPreHook(STRANGER, "");
    }

    function test_AFailingPostHookUndoesTheFill_AndTheSwapIsRefunded() public {
        _add(postHooks, tokenOut, abi.encodeCall(IERC20.transfer, (STRANGER, 1)), 100_000);
        bytes32 id = _requestFor(RECIPIENT);
        _expect(HookExecutor.HookFailed.selector);
        _fill(id);
        _makeRefundable(id);
        _refund(id);
        _holds(tokenIn, USER, FUNDS);
    }

    function test_AHookCannotReenter() public {
        bytes memory refusal =
            abi.encodePacked(ReentrancyGuardTransient.ReentrancyGuardReentrantCall.selector);
        _addRelay(
            preHooks, address(source), abi.encodeCall(source.rebalanceSolverBatch, (PAYOUT, _only(0), ""))
        );
        _addRelay(postHooks, address(destination), abi.encodeCall(destination.closeSwap, (0, "")));
        bytes32 id = _requestFor(RECIPIENT);
        _same(answer, refusal);
        delete answer;
        _fill(id);
        _same(answer, refusal);
    }

    function test_OnlyTheRouterUsesItsExecutor() public {
        HookExecutor executor = HookExecutor(source.hookExecutor());
        _expect(HookExecutor.UnauthorisedCaller.selector);
        executor.execute(preHooks);
    }

    function _refusesPreHook(address target, bytes memory data) private {
        delete preHooks;
        _add(preHooks, target, data, 100_000);
        _expect(HookExecutor.HookFailed.selector);
        _requestFor(RECIPIENT);
    }

    function _addRelay(Hook[] storage hooks, address target, bytes memory data) private {
        _add(hooks, address(this), abi.encodeCall(this.relay, (target, data)), 300_000);
    }

    function _add(Hook[] storage hooks, address target, bytes memory data, uint256 gasLimit) private {
        hooks.push(Hook(target, data, gasLimit));
    }

    function _requestFor(address recipient) private returns (bytes32) {
        return chains.requestWithHooks(recipient, preHooks, postHooks);
    }
}
