// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IPaidRequests} from "../billing/IPaidRequests.sol";
import {TypesLib} from "./TypesLib.sol";

interface IBlocklockReceiver {
    function receiveBlocklock(uint256 requestId, bytes calldata decryptionKey) external;
}

/// @notice Has a ciphertext's key delivered to the requester once a height or a time is reached.
/// @dev Assumptions:
/// - fewer than a threshold of the committee's members sign early;
/// - the operator sends each answer. It cannot send one early, or send a key that does not open the ciphertext,
///   but it can withhold one, or call a good ciphertext unopenable. Anyone can check that off chain with the signature.
interface IBlocklockSender is IPaidRequests {
    event BlocklockRequested(
        uint256 indexed requestId,
        bytes condition,
        TypesLib.Ciphertext ciphertext,
        address indexed requester,
        uint256 requestedAt
    );
    event BlocklockCallbackSuccess(
        uint256 indexed requestId, bytes condition, TypesLib.Ciphertext ciphertext, bytes decryptionKey
    );
    event BlocklockCallbackFailed(uint256 indexed requestId);
    event BlocklockUnopenable(uint256 indexed requestId);

    error InvalidCondition();
    error ConditionAlreadyMet();
    error ConditionNotMet();
    error InvalidCiphertext();
    error WrongKey();

    /// @param condition `B` and a block height, or `T` and a Unix time, each as a uint256. It must lie in the future.
    function requestBlocklock(
        uint32 callbackGasLimit,
        bytes calldata condition,
        TypesLib.Ciphertext calldata ciphertext
    ) external payable returns (uint256 requestId);

    function requestBlocklockWithSubscription(
        uint32 callbackGasLimit,
        uint256 subId,
        bytes calldata condition,
        TypesLib.Ciphertext calldata ciphertext
    ) external payable returns (uint256 requestId);

    /// @notice The older form, with a fixed callback gas limit. It is free only where the operator sponsors it.
    function requestBlocklock(uint256 blockHeight, TypesLib.Ciphertext calldata ciphertext)
        external
        payable
        returns (uint256 requestId);

    function getRequest(uint256 requestId) external view returns (TypesLib.BlocklockRequest memory);

    /// @notice Reverts with `WrongKey` unless the key opens the ciphertext.
    function decrypt(TypesLib.Ciphertext calldata ciphertext, bytes calldata decryptionKey)
        external
        view
        returns (bytes memory);
}
