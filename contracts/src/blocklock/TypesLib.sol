// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BLS} from "../bls/BLS.sol";

library TypesLib {
    /// @dev Unlike everywhere else, `u` has the real part of each coordinate first. That is how blocklock clients write it.
    struct Ciphertext {
        BLS.PointG2 u;
        bytes v;
        bytes w;
    }

    struct BlocklockRequest {
        uint256 subId;
        /// @dev What was paid while the request is in flight, and its unclaimed change afterwards.
        uint256 directFundingFeePaid;
        uint32 callbackGasLimit;
        uint256 decryptionRequestId;
        bytes condition;
        Ciphertext ciphertext;
        bytes signature;
        bytes decryptionKey;
        address callback;
    }

    struct RandomnessRequest {
        uint256 subId;
        uint256 directFundingFeePaid;
        uint32 callbackGasLimit;
        uint256 requestId;
        bytes message;
        bytes condition;
        bytes signature;
        uint256 nonce;
        address callback;
    }

    struct RandomnessRequestCreationParams {
        uint256 nonce;
        address callback;
    }
}
