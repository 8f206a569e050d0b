// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

/// @notice What a contract needs of the proxy to send. Both calls take `getFee` from the value sent, and what that
/// lacks from the sender's credit. Value beyond the fee becomes credit.
interface IMessageSender {
    function sendMessage(address destinationContract, uint64 destinationChainId, bytes calldata data)
        external
        payable
        returns (bytes32 id);

    /// @param targetChainHash The keccak-256 of the chain's name.
    function postOutgoingMessage(bytes32 targetChainHash, address targetContract, bytes calldata data)
        external
        payable;

    function getFee(uint64 dstChainId, uint256 dataLength) external view returns (uint256);
}

/// @notice Gets what `sendMessage` sent. It must check that the proxy is calling, and which chain and contract sent.
interface IMessageHandler {
    /// @param sender The same as `srcContract`. The wallet behind a call is not passed on, as it may have been tricked.
    function onMessage(
        bytes32 id,
        address sender,
        uint64 srcChainId,
        address srcContract,
        uint64 destChainId,
        address destContract,
        bytes calldata data
    ) external;
}

/// @notice Gets what `postOutgoingMessage` sent, with the same duty to check.
interface IMessageReceiver {
    function postMessage(bytes32 chainHash, address sender, bytes calldata data) external;
}
