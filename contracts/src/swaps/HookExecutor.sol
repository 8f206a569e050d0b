// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

struct Hook {
    address target;
    bytes callData;
    uint256 gasLimit;
}

/// @notice Makes a swap's hook calls, so that they run with none of the router's funds or approvals.
/// @dev Anyone's hook can call anything from this address. Tokens or approvals left with it are anyone's.
contract HookExecutor {
    address public immutable ROUTER;

    error HookFailed(uint256 index);
    error UnauthorisedCaller();

    constructor(address router) {
        ROUTER = router;
    }

    /// @dev A hook that fails undoes the request or the fill, so tokens sent here for it are never stranded.
    function execute(Hook[] calldata hooks) external {
        if (msg.sender != ROUTER) revert UnauthorisedCaller();
        for (uint256 i = 0; i < hooks.length; ++i) {
            Hook calldata hook = hooks[i];
            bytes memory data = hook.callData;
            // A solver must not be able to starve a hook that would catch its own lack of gas.
            if (hook.target.code.length == 0 || gasleft() < hook.gasLimit + hook.gasLimit / 63 + 5000) {
                revert HookFailed(i);
            }
            if (!_call(hook.target, hook.gasLimit, data)) revert HookFailed(i);
        }
    }

    /// @dev Copies no return data, which a target could make costly.
    function _call(address target, uint256 gasLimit, bytes memory data) private returns (bool succeeded) {
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            succeeded := call(gasLimit, target, 0, add(data, 32), mload(data), 0, 0)
        }
    }
}
