// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {TransientSlot} from "@openzeppelin/contracts/utils/TransientSlot.sol";
import {PaidRequests} from "../billing/PaidRequests.sol";
import {BLS} from "../bls/BLS.sol";
import {BlocklockCipher} from "./BlocklockCipher.sol";
import {IBlocklockReceiver, IBlocklockSender} from "./IBlocklockSender.sol";
import {TypesLib} from "./TypesLib.sol";

/// @notice See `IBlocklockSender`. It stands behind an ERC-1967 proxy.
contract BlocklockSender is IBlocklockSender, PaidRequests {
    using TransientSlot for *;

    struct Lock {
        bytes1 kind;
        uint248 value;
        BLS.PointG2 u;
        bytes32 v;
        bytes w;
        /// @dev Compressed, and 0 until the request is answered.
        uint256 signature;
        bytes32 key;
    }

    uint32 public constant OLDER_FORM_CALLBACK_GAS = 500_000;
    bool private immutable SPONSORS_OLDER_FORM;

    mapping(uint256 requestId => Lock lock) private _locks;

    /// @param sponsorsOlderForm Lets anyone spend the operator's gas, so it is for test chains.
    constructor(Settings memory settings, bool sponsorsOlderForm) PaidRequests(settings) {
        SPONSORS_OLDER_FORM = sponsorsOlderForm;
    }

    function requestBlocklock(
        uint32 callbackGasLimit,
        bytes calldata condition,
        TypesLib.Ciphertext calldata ciphertext
    ) external payable returns (uint256) {
        return requestBlocklockWithSubscription(callbackGasLimit, 0, condition, ciphertext);
    }

    function requestBlocklock(uint256 blockHeight, TypesLib.Ciphertext calldata ciphertext)
        external
        payable
        returns (uint256)
    {
        uint256 price = SPONSORS_OLDER_FORM ? 0 : calculateRequestPriceNative(OLDER_FORM_CALLBACK_GAS);
        return _lock(_open(OLDER_FORM_CALLBACK_GAS, 0, price), abi.encodePacked("B", blockHeight), ciphertext);
    }

    /// @dev Only the operator may: a sender knows the key to what it sealed under any public key, and could choose whether to reveal it.
    function fulfill(uint256 requestId, bytes calldata signature, bytes32 key) external {
        uint256 gasAtStart = gasleft();
        (Lock storage lock, BLS.PointG1 memory signed) = _answer(requestId, signature);
        TypesLib.Ciphertext memory ciphertext = _ciphertext(lock);
        BLS.PointG1 memory message = BlocklockCipher.conditionPoint(_condition(lock));
        if (!BlocklockCipher.opensAndVerifies(ciphertext, key, signed, message, publicKey())) {
            if (BLS.verify(signed, message, publicKey())) revert WrongKey();
            revert InvalidSignature();
        }
        lock.key = key;
        _checked(ciphertext, key).tstore(true);

        if (_deliver(requestId, _callbackData(requestId))) {
            _emitDelivered(requestId);
        } else {
            emit BlocklockCallbackFailed(requestId);
        }
        _charge(requestId, gasAtStart);
    }

    /// @notice Ends a request whose ciphertext the committee's signature does not open. There is no callback.
    function closeUnopenable(uint256 requestId, bytes calldata signature) external {
        uint256 gasAtStart = gasleft();
        (Lock storage lock, BLS.PointG1 memory signed) = _answer(requestId, signature);
        if (!BLS.verify(signed, BlocklockCipher.conditionPoint(_condition(lock)), publicKey())) {
            revert InvalidSignature();
        }
        requests[requestId].state = State.Unopenable;
        emit BlocklockUnopenable(requestId);
        _charge(requestId, gasAtStart);
    }

    function decrypt(TypesLib.Ciphertext calldata ciphertext, bytes calldata decryptionKey)
        external
        view
        returns (bytes memory)
    {
        TypesLib.Ciphertext memory copy = ciphertext;
        if (!BlocklockCipher.isWellFormed(copy)) revert InvalidCiphertext();
        if (decryptionKey.length != 32) revert WrongKey();
        bytes32 key = bytes32(decryptionKey);
        if (!_checked(copy, key).tload() && !BlocklockCipher.opens(copy, key)) revert WrongKey();
        return BlocklockCipher.unmask(copy, key);
    }

    function getRequest(uint256 requestId) external view returns (TypesLib.BlocklockRequest memory) {
        (Request storage request, Lock storage lock) = (requests[requestId], _locks[requestId]);
        if (request.state == State.None) revert UnknownRequest();
        bool hasKey = request.state != State.InFlight && request.state != State.Unopenable;
        return TypesLib.BlocklockRequest({
            subId: request.subId,
            directFundingFeePaid: request.subId == 0 ? request.escrow : 0,
            callbackGasLimit: request.callbackGasLimit,
            decryptionRequestId: requestId,
            condition: _condition(lock),
            ciphertext: _ciphertext(lock),
            signature: lock.signature == 0 ? bytes("") : abi.encode(BLS.decompress(lock.signature)),
            decryptionKey: hasKey ? abi.encode(lock.key) : bytes(""),
            callback: request.requester
        });
    }

    function getChainId() external view returns (uint256) {
        return block.chainid;
    }

    function requestBlocklockWithSubscription(
        uint32 callbackGasLimit,
        uint256 subId,
        bytes calldata condition,
        TypesLib.Ciphertext calldata ciphertext
    ) public payable returns (uint256) {
        return _lock(
            _open(callbackGasLimit, subId, calculateRequestPriceNative(callbackGasLimit)),
            condition,
            ciphertext
        );
    }

    function _callbackData(uint256 requestId) internal view override returns (bytes memory) {
        return
            abi.encodeCall(
                IBlocklockReceiver.receiveBlocklock, (requestId, abi.encode(_locks[requestId].key))
            );
    }

    function _emitDelivered(uint256 requestId) internal override {
        Lock storage lock = _locks[requestId];
        emit BlocklockCallbackSuccess(requestId, _condition(lock), _ciphertext(lock), abi.encode(lock.key));
    }

    function _isDue(uint256 requestId, uint256 margin) internal view override returns (bool) {
        Lock storage lock = _locks[requestId];
        // solhint-disable-next-line not-rely-on-time
        return (lock.kind == "B" ? block.number : block.timestamp) >= lock.value + margin;
    }

    function _lock(uint256 requestId, bytes memory condition, TypesLib.Ciphertext memory ciphertext)
        private
        returns (uint256)
    {
        if (condition.length != 33 || (condition[0] != "B" && condition[0] != "T") || condition[1] != 0) revert InvalidCondition();
        if (!BlocklockCipher.isWellFormed(ciphertext)) revert InvalidCiphertext();
        Lock storage lock = _locks[requestId];
        lock.kind = condition[0];
        lock.value = (uint248(uint256(bytes32(condition))) << 8) | uint8(condition[32]);
        // The key of a condition that is met is, or is about to be, public.
        if (_isDue(requestId, 0)) revert ConditionAlreadyMet();
        (lock.u, lock.v, lock.w) = (ciphertext.u, bytes32(ciphertext.v), ciphertext.w);
        // solhint-disable-next-line not-rely-on-time
        emit BlocklockRequested(requestId, condition, ciphertext, msg.sender, block.timestamp);
        return requestId;
    }

    /// @dev The caller verifies the signature.
    function _answer(uint256 requestId, bytes calldata signature)
        private
        returns (Lock storage lock, BLS.PointG1 memory signed)
    {
        if (msg.sender != operator) revert NotOperator();
        if (!isInFlight(requestId)) revert NotInFlight();
        if (!_isDue(requestId, 0)) revert ConditionNotMet();
        (lock, signed) = (_locks[requestId], BLS.decodeG1(signature));
        lock.signature = BLS.compress(signed);
    }

    function _condition(Lock storage lock) private view returns (bytes memory) {
        return abi.encodePacked(lock.kind, uint256(lock.value));
    }

    function _ciphertext(Lock storage lock) private view returns (TypesLib.Ciphertext memory) {
        return TypesLib.Ciphertext(lock.u, abi.encode(lock.v), lock.w);
    }

    /// @dev Remembers, for this transaction only, that a key has been checked, so that a callback's `decrypt` pays for no pairing.
    function _checked(TypesLib.Ciphertext memory ciphertext, bytes32 key)
        private
        pure
        returns (TransientSlot.BooleanSlot)
    {
        return keccak256(abi.encode(ciphertext, key)).asBoolean();
    }
}
