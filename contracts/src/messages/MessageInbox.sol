// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {ISignatureScheme} from "../bls/ISignatureScheme.sol";
import {IMessageHandler, IMessageReceiver} from "./IMessages.sol";
import {Envelope, Lane, MessageRoutes} from "./MessageRoutes.sol";

/// @notice Hands signed messages to their receivers, in order and once. Anyone may bring them.
abstract contract MessageInbox is MessageRoutes, ReentrancyGuardTransient {
    struct Message {
        address sender;
        address destinationContract;
        bytes data;
    }

    /// @dev IMA's shape. Only `blsSignature` is read, as the validator hashes to the curve itself.
    struct Signature {
        uint256[2] blsSignature;
        uint256 hashA;
        uint256 hashB;
        uint256 counter;
    }

    /// @dev A call passes on at most 63/64 of what is left. The rest records a failure and readies the next message.
    uint256 private constant GAS_BEFORE_CALL = RECEIVER_GAS + RECEIVER_GAS / 63 + 80_000;
    uint256 private constant MAX_REASON_LENGTH = 256;

    ISignatureScheme public immutable VALIDATOR;

    /// @notice Whether it is waiting for a retry.
    mapping(bytes32 id => bool) public hasFailed;

    event MessageDelivered(bytes32 indexed id, uint64 srcChainId, address srcProxy, uint256 counter);
    event MessageFailed(
        bytes32 indexed id, uint64 srcChainId, address srcProxy, uint256 counter, bytes reason
    );
    event PostMessageError(uint256 indexed msgCounter, bytes message);

    error BLSSignatureVerificationFailed();
    error NotEnoughGas();
    error NothingToRetry();
    error ReceiverFailed(bytes reason);
    error WrongCounter(uint256 expected);

    constructor(ISignatureScheme validator) {
        VALIDATOR = validator;
    }

    /// @notice The batch must hold the next message. Earlier ones are passed over, and it stops at the first that
    /// could not be given all its gas, so too little gas delays a message and never fails it.
    // solhint-disable-next-line gas-calldata-parameters
    function deliverMessages(
        uint64 srcChainId,
        uint256 firstCounter,
        Envelope[] memory envelopes,
        bytes calldata signature
    ) external {
        _deliver(srcChainId, firstCounter, envelopes, signature);
    }

    /// @notice The same, for a batch of messages that all came from `postOutgoingMessage`.
    function postIncomingMessages(
        string calldata fromChainName,
        uint256 startingCounter,
        Message[] calldata messages,
        Signature calldata sign
    ) external {
        Envelope[] memory envelopes = new Envelope[](messages.length);
        for (uint256 i = 0; i < messages.length; ++i) {
            envelopes[i] =
                Envelope(messages[i].sender, messages[i].destinationContract, true, messages[i].data);
        }
        _deliver(
            _chainIds[keccak256(bytes(fromChainName))],
            startingCounter,
            envelopes,
            abi.encode(sign.blsSignature)
        );
    }

    /// @notice The receiver gets all the gas that is left, and never less than at first. If it fails, so does this.
    // solhint-disable-next-line gas-calldata-parameters
    function retryMessage(uint64 srcChainId, uint256 counter, Envelope memory envelope)
        external
        nonReentrant
    {
        Lane memory lane = _laneFrom(srcChainId);
        bytes32 id = _idOf(lane, counter, envelope);
        if (!hasFailed[id]) revert NothingToRetry();
        delete hasFailed[id];
        bytes memory callData = _callDataOf(lane, id, envelope);
        if (gasleft() < GAS_BEFORE_CALL) revert NotEnoughGas();
        (bool succeeded, bytes memory reason) = _call(envelope.receiver, gasleft(), callData);
        if (!succeeded) revert ReceiverFailed(reason);
        emit MessageDelivered(id, srcChainId, lane.srcProxy, counter);
    }

    function _deliver(uint64 srcChainId, uint256 first, Envelope[] memory envelopes, bytes memory signature)
        private
        nonReentrant
    {
        Route storage route = _route(srcChainId);
        uint256 next = route.received;
        if (next < first || next >= first + envelopes.length) revert WrongCounter(next);

        Lane memory lane = _laneFrom(srcChainId);
        bytes32[] memory ids = _signedIds(lane, first, envelopes, signature);
        for (uint256 i = next - first; i < envelopes.length; ++i) {
            if (!_handOver(lane, route, ids[i], envelopes[i])) break;
        }
        if (route.received == next) revert NotEnoughGas();
    }

    /// @return Whether there was gas enough to try.
    function _handOver(Lane memory lane, Route storage route, bytes32 id, Envelope memory envelope)
        private
        returns (bool)
    {
        bytes memory callData = _callDataOf(lane, id, envelope);
        if (gasleft() < GAS_BEFORE_CALL) return false;
        uint256 counter = route.received;
        ++route.received;
        (bool succeeded, bytes memory reason) = _call(envelope.receiver, RECEIVER_GAS, callData);
        if (succeeded) {
            emit MessageDelivered(id, lane.srcChainId, lane.srcProxy, counter);
        } else {
            hasFailed[id] = true;
            emit MessageFailed(id, lane.srcChainId, lane.srcProxy, counter, reason);
            emit PostMessageError(counter, reason);
        }
        return true;
    }

    /// @dev Copies only the start of the answer, which a receiver could make costly.
    function _call(address receiver, uint256 gasGiven, bytes memory callData)
        private
        returns (bool succeeded, bytes memory reason)
    {
        if (receiver.code.length == 0) return (false, abi.encodePacked(NotAContract.selector));
        uint256 length;
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            succeeded := call(gasGiven, receiver, 0, add(callData, 32), mload(callData), 0, 0)
            length := returndatasize()
        }
        if (succeeded) return (true, "");
        reason = new bytes(length < MAX_REASON_LENGTH ? length : MAX_REASON_LENGTH);
        // solhint-disable-next-line no-inline-assembly
        assembly ("memory-safe") {
            returndatacopy(add(reason, 32), 0, mload(reason))
        }
    }

    function _signedIds(Lane memory lane, uint256 first, Envelope[] memory envelopes, bytes memory signature)
        private
        view
        returns (bytes32[] memory ids)
    {
        ids = new bytes32[](envelopes.length);
        for (uint256 i = 0; i < ids.length; ++i) {
            ids[i] = _idOf(lane, first + i, envelopes[i]);
        }
        bytes memory message = abi.encode(lane, first, keccak256(abi.encodePacked(ids)));
        if (!VALIDATOR.verifySignature(VALIDATOR.hashToBytes(message), signature)) {
            revert BLSSignatureVerificationFailed();
        }
    }

    function _laneFrom(uint64 srcChainId) private view returns (Lane memory) {
        return Lane(srcChainId, _route(srcChainId).proxy, uint64(block.chainid), address(this));
    }

    function _callDataOf(Lane memory lane, bytes32 id, Envelope memory envelope)
        private
        view
        returns (bytes memory)
    {
        address sender = envelope.sender;
        return envelope.ima
            ? abi.encodeCall(
                IMessageReceiver.postMessage, (_route(lane.srcChainId).nameHash, sender, envelope.data)
            )
            : abi.encodeCall(
                IMessageHandler.onMessage,
                (id, sender, lane.srcChainId, sender, lane.dstChainId, envelope.receiver, envelope.data)
            );
    }
}
