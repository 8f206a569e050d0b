// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IPaidRequests} from "../billing/IPaidRequests.sol";
import {BLS} from "../bls/BLS.sol";
import {TypesLib} from "../blocklock/TypesLib.sol";

interface IRandomnessReceiver {
    function receiveRandomness(uint256 requestId, bytes32 randomness) external;
}

/// @notice Random values that nobody can choose: the hash of the committee's one signature on the request's id.
/// @dev Assumptions:
/// - fewer than a threshold of the committee's members collude. Those who do can foresee every value, though not change one;
/// - no reorg is deeper than the members' confirmation depth, since an id's value is known once it is signed.
interface IRandomnessSender is IPaidRequests {
    event RandomnessRequested(
        uint256 indexed requestID, uint256 indexed nonce, address indexed requester, uint256 requestedAt
    );
    event RandomnessCallbackSuccess(uint256 indexed requestID, bytes32 randomness, bytes signature);
    event RandomnessCallbackFailed(uint256 indexed requestID);

    function requestRandomness(uint32 callbackGasLimit) external payable returns (uint256 requestId);
    function requestRandomnessWithSubscription(uint32 callbackGasLimit, uint256 subId)
        external
        payable
        returns (uint256 requestId);
    /// @notice Anyone who has the signature may deliver it, so the operator cannot hold back a value it dislikes.
    function fulfill(uint256 requestId, bytes calldata signature) external;

    function getRequest(uint256 requestId) external view returns (TypesLib.RandomnessRequest memory);
    function verify(uint256 requestId, BLS.PointG1 calldata signature) external view returns (bool);
}
