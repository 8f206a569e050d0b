// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {IPaidRequests} from "../billing/IPaidRequests.sol";
import {SubscriptionConsumer} from "../billing/SubscriptionConsumer.sol";
import {IBlocklockReceiver, IBlocklockSender} from "./IBlocklockSender.sol";
import {TypesLib} from "./TypesLib.sol";

/// @notice Inherit this, make a request, and implement `_onBlocklockReceived`.
abstract contract AbstractBlocklockReceiver is IBlocklockReceiver, SubscriptionConsumer {
    IBlocklockSender public blocklock;

    modifier onlyBlocklockContract() {
        if (msg.sender != address(blocklock)) revert OnlySender();
        _;
    }

    constructor(address blocklockSender) Ownable(msg.sender) {
        blocklock = IBlocklockSender(blocklockSender);
    }

    function receiveBlocklock(uint256 requestId, bytes calldata decryptionKey)
        external
        virtual
        onlyBlocklockContract
    {
        _onBlocklockReceived(requestId, decryptionKey);
    }

    function setBlocklock(address blocklockSender) external virtual onlyOwner {
        blocklock = IBlocklockSender(blocklockSender);
    }

    function _requestBlocklockPayInNative(
        uint32 callbackGasLimit,
        bytes memory condition,
        TypesLib.Ciphertext calldata ciphertext
    ) internal virtual returns (uint256 requestId, uint256 requestPrice) {
        uint256 value;
        (requestPrice, value) = _directPayment(callbackGasLimit);
        requestId = blocklock.requestBlocklock{value: value}(callbackGasLimit, condition, ciphertext);
    }

    function _requestBlocklockWithSubscription(
        uint32 callbackGasLimit,
        bytes memory condition,
        TypesLib.Ciphertext calldata ciphertext
    ) internal virtual returns (uint256 requestId) {
        return blocklock.requestBlocklockWithSubscription(
            callbackGasLimit, _requireSubscription(), condition, ciphertext
        );
    }

    function _onBlocklockReceived(uint256 requestId, bytes calldata decryptionKey) internal virtual;

    function _decrypt(TypesLib.Ciphertext memory ciphertext, bytes calldata decryptionKey)
        internal
        view
        returns (bytes memory)
    {
        return blocklock.decrypt(ciphertext, decryptionKey);
    }

    function _sender() internal view override returns (IPaidRequests) {
        return blocklock;
    }
}
