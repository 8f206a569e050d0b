// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {PaidRequests} from "../billing/PaidRequests.sol";
import {TypesLib} from "../blocklock/TypesLib.sol";
import {BLS} from "../bls/BLS.sol";
import {HashToCurve} from "../bls/HashToCurve.sol";
import {IRandomnessReceiver, IRandomnessSender} from "./IRandomnessSender.sol";

/// @notice See `IRandomnessSender`. It stands behind an ERC-1967 proxy.
/// @dev The signed message names the chain and not the contract, so one key must serve one sender per chain.
contract RandomnessSender is IRandomnessSender, PaidRequests {
    /// @dev Compressed, and 0 until the request is answered.
    mapping(uint256 requestId => uint256 signature) private _signatures;

    constructor(Settings memory settings) PaidRequests(settings) {}

    function requestRandomness(uint32 callbackGasLimit) external payable returns (uint256) {
        return requestRandomnessWithSubscription(callbackGasLimit, 0);
    }

    function fulfill(uint256 requestId, bytes calldata signature) external {
        uint256 gasAtStart = gasleft();
        if (!isInFlight(requestId)) revert NotInFlight();
        BLS.PointG1 memory signed = BLS.decodeG1(signature);
        if (!verify(requestId, signed)) revert InvalidSignature();
        _signatures[requestId] = BLS.compress(signed);

        bytes32 randomness = keccak256(signature);
        if (_deliver(
                requestId, abi.encodeCall(IRandomnessReceiver.receiveRandomness, (requestId, randomness))
            )) {
            emit RandomnessCallbackSuccess(requestId, randomness, signature);
        } else {
            emit RandomnessCallbackFailed(requestId);
        }
        _charge(requestId, gasAtStart);
    }

    function nonce() external view returns (uint256) {
        return lastRequestId;
    }

    function getRequest(uint256 requestId) external view returns (TypesLib.RandomnessRequest memory) {
        Request storage request = requests[requestId];
        if (request.state == State.None) revert UnknownRequest();
        return TypesLib.RandomnessRequest({
            subId: request.subId,
            directFundingFeePaid: request.subId == 0 ? request.escrow : 0,
            callbackGasLimit: request.callbackGasLimit,
            requestId: requestId,
            message: _message(requestId),
            condition: "",
            signature: _signature(requestId),
            nonce: requestId,
            callback: request.requester
        });
    }

    function messageFrom(TypesLib.RandomnessRequestCreationParams calldata request)
        external
        pure
        returns (bytes memory)
    {
        return _message(request.nonce);
    }

    function requestRandomnessWithSubscription(uint32 callbackGasLimit, uint256 subId)
        public
        payable
        returns (uint256 requestId)
    {
        requestId = _open(callbackGasLimit, subId, calculateRequestPriceNative(callbackGasLimit));
        // solhint-disable-next-line not-rely-on-time
        emit RandomnessRequested(requestId, requestId, msg.sender, block.timestamp);
    }

    function verify(uint256 requestId, BLS.PointG1 memory signature) public view returns (bool) {
        bytes memory tag = HashToCurve.chainTag("dcipher-randomness-v01-BN254G1_XMD:KECCAK-256_SVDW_RO_");
        return BLS.verify(signature, HashToCurve.hashToG1(_message(requestId), tag), publicKey());
    }

    function _callbackData(uint256 requestId) internal view override returns (bytes memory) {
        return
            abi.encodeCall(
                IRandomnessReceiver.receiveRandomness, (requestId, keccak256(_signature(requestId)))
            );
    }

    function _emitDelivered(uint256 requestId) internal override {
        bytes memory signature = _signature(requestId);
        emit RandomnessCallbackSuccess(requestId, keccak256(signature), signature);
    }

    function _isDue(uint256, uint256) internal pure override returns (bool) {
        return true;
    }

    function _signature(uint256 requestId) private view returns (bytes memory) {
        uint256 compressed = _signatures[requestId];
        return compressed == 0 ? bytes("") : abi.encode(BLS.decompress(compressed));
    }

    function _message(uint256 requestId) private pure returns (bytes memory) {
        return abi.encode(keccak256(abi.encode(requestId)));
    }
}
