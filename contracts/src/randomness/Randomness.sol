// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {BLS} from "../bls/BLS.sol";
import {IRandomnessSender} from "./IRandomnessSender.sol";

library Randomness {
    /// @notice Whether `signature` is the committee's for the request. Its value is then `keccak256(signature)`.
    function verify(address randomnessSender, bytes memory signature, uint256 requestId)
        internal
        view
        returns (bool)
    {
        return signature.length == 64
            && IRandomnessSender(randomnessSender).verify(requestId, BLS.decodeG1(signature));
    }

    /// @notice The form that dcipher's library has. One contract and one scheme do all the work here, and the requester is not signed, so three arguments go unused.
    function verify(
        address randomnessSender,
        address,
        bytes memory signature,
        uint256 requestId,
        address,
        string memory
    ) internal view returns (bool) {
        return verify(randomnessSender, signature, requestId);
    }
}
