// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {HookExecutor} from "./HookExecutor.sol";
import {SwapEndings} from "./SwapEndings.sol";
import {SwapFills} from "./SwapFills.sol";
import {SwapRequests} from "./SwapRequests.sol";
import {SwapSteps} from "./SwapSteps.sol";
import {SwapViews} from "./SwapViews.sol";

/// @notice The half of the router that moves swaps. It runs in the router's storage: call the router, never this.
contract SwapBook is SwapRequests, SwapFills, SwapEndings, SwapViews {
    constructor(HookExecutor executor) SwapSteps(executor) {}
}
