// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";

/// @notice A receiver for either sender, whose callback does what a test tells it to.
contract ScriptedReceiver {
    bool private _refuses;
    bytes private _callBack;

    event Called(bytes data, uint256 gasGiven);

    error Refused();

    // solhint-disable-next-line no-complex-fallback
    fallback() external payable {
        emit Called(msg.data, gasleft());
        if (_refuses) revert Refused();
        if (_callBack.length != 0) Address.functionCall(msg.sender, _callBack);
    }

    // solhint-disable-next-line no-empty-blocks
    receive() external payable {}

    /// @param callBack A call that the callback makes to the sender, if not empty.
    function script(bool refuses, bytes calldata callBack) external {
        (_refuses, _callBack) = (refuses, callBack);
    }

    function forward(address to, bytes calldata data) external payable {
        Address.functionCallWithValue(to, data, msg.value);
    }
}
