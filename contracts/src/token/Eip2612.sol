// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Nonces} from "@openzeppelin/contracts/utils/Nonces.sol";
import {SignedToken} from "./SignedToken.sol";

/// @notice EIP-2612: approvals that the holder signs and anyone submits.
abstract contract Eip2612 is SignedToken, Nonces {
    bytes32 public constant PERMIT_TYPEHASH =
        keccak256("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)");

    function permit(
        address owner,
        address spender,
        uint256 value,
        uint256 deadline,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external {
        bytes32 message = _nextPermit(owner, spender, value, deadline);
        require(_signedBy(owner, message, v, r, s), "EIP2612: invalid signature");
        _approve(owner, spender, value);
    }

    function permit(address owner, address spender, uint256 value, uint256 deadline, bytes calldata signature)
        external
    {
        bytes32 message = _nextPermit(owner, spender, value, deadline);
        require(_signedBy(owner, message, signature), "EIP2612: invalid signature");
        _approve(owner, spender, value);
    }

    function _nextPermit(address owner, address spender, uint256 value, uint256 deadline)
        private
        returns (bytes32)
    {
        require(block.timestamp <= deadline, "FiatTokenV2: permit is expired");
        return keccak256(abi.encode(PERMIT_TYPEHASH, owner, spender, value, _useNonce(owner), deadline));
    }
}
