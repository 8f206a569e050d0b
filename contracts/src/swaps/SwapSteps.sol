// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20} from "@openzeppelin/contracts/token/ERC20/IERC20.sol";
import {Hook, HookExecutor} from "./HookExecutor.sol";
import {RouterState} from "./RouterState.sol";

/// @notice What requesting and filling have in common.
abstract contract SwapSteps is RouterState {
    HookExecutor private immutable HOOK_EXECUTOR;

    constructor(HookExecutor executor) {
        HOOK_EXECUTOR = executor;
    }

    function hookExecutor() external view returns (address) {
        return address(HOOK_EXECUTOR);
    }

    function _run(Hook[] memory hooks) internal {
        if (hooks.length > 0) HOOK_EXECUTOR.execute(hooks);
    }

    function _balanceOf(address token, address holder) internal view returns (uint256) {
        return IERC20(token).balanceOf(holder);
    }

    function _requireBalance(address token, address holder, uint256 expected) internal view {
        if (_balanceOf(token, holder) < expected) revert FeeOnTransferNotSupported(token);
    }

    function _hookHashes(Hook[] memory preHooks, Hook[] memory postHooks)
        internal
        pure
        returns (bytes memory)
    {
        return abi.encode(keccak256(abi.encode(preHooks)), keccak256(abi.encode(postHooks)));
    }

    function _requestId(Terms memory terms, Hook[] memory preHooks, Hook[] memory postHooks)
        internal
        pure
        returns (bytes32)
    {
        return keccak256(bytes.concat(abi.encode(terms), _hookHashes(preHooks, postHooks)));
    }
}
