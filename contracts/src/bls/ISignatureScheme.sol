// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

interface ISignatureScheme {
    function hashToBytes(bytes calldata message) external view returns (bytes memory);
    function verifySignature(bytes calldata point, bytes calldata signature) external view returns (bool);
}

library SignatureScheme {
    error BLSSignatureVerificationFailed();

    function requireSigned(ISignatureScheme scheme, bytes memory message, bytes calldata signature)
        internal
        view
    {
        if (!scheme.verifySignature(scheme.hashToBytes(message), signature)) {
            revert BLSSignatureVerificationFailed();
        }
    }
}
