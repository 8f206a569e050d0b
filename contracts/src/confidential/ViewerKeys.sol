// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {PublicKey} from "./ConfidentialTypes.sol";

/// @notice The keys that balances can be encrypted to, each under its own address.
abstract contract ViewerKeys {
    /// @dev The field of secp256k1.
    uint256 private constant P = 2 ** 256 - 2 ** 32 - 977;

    mapping(address viewer => PublicKey) public publicKeys;

    event PublicKeyRegistered(address indexed viewer);

    error InvalidPublicKey();

    /// @dev A point off the curve is refused here, because members could not encrypt to it.
    function registerPublicKey(PublicKey calldata publicKey) public returns (address viewer) {
        (uint256 x, uint256 y) = (uint256(publicKey.x), uint256(publicKey.y));
        if (x >= P || y >= P || mulmod(y, y, P) != addmod(mulmod(mulmod(x, x, P), x, P), 7, P)) {
            revert InvalidPublicKey();
        }
        viewer = address(uint160(uint256(keccak256(abi.encode(x, y)))));
        publicKeys[viewer] = publicKey;
        emit PublicKeyRegistered(viewer);
    }
}
