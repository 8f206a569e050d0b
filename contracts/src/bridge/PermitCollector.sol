// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20Permit} from "@openzeppelin/contracts/token/ERC20/extensions/IERC20Permit.sol";
import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {ECDSA} from "@openzeppelin/contracts/utils/cryptography/ECDSA.sol";
import {MessageHashUtils} from "@openzeppelin/contracts/utils/cryptography/MessageHashUtils.sol";

// solhint-disable not-rely-on-time

/// @notice Turns an EIP-2612 permit into one payment: of its whole value, once, before its deadline.
/// @dev A permit names no recipient, so only the operator may collect, and the payer trusts it with that.
contract PermitCollector {
    using SafeERC20 for IERC20;

    struct Permit {
        address token;
        address owner;
        uint256 value;
        uint256 nonce;
        uint256 deadline;
        uint8 v;
        bytes32 r;
        bytes32 s;
    }

    bytes32 private constant PERMIT_TYPEHASH =
        keccak256("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)");

    address public immutable OPERATOR;

    /// @notice The EIP-712 digest of the permit that was collected under each nonce.
    mapping(address token => mapping(address owner => mapping(uint256 nonce => bytes32))) public collected;

    event PermitCollected(
        address indexed owner, bytes32 indexed digest, address token, uint256 nonce, address to, uint256 value
    );

    error AlreadyCollected();
    error FeeOnTransferNotSupported(address token);
    error InvalidPermit();
    error PermitExpired();
    error UnauthorisedCaller();

    constructor(address operator) {
        OPERATOR = operator;
    }

    function collect(Permit calldata p, address to) external {
        if (msg.sender != OPERATOR) revert UnauthorisedCaller();
        if (block.timestamp > p.deadline) revert PermitExpired();
        if (collected[p.token][p.owner][p.nonce] != 0) revert AlreadyCollected();
        IERC20Permit token = IERC20Permit(p.token);
        bytes32 digest = MessageHashUtils.toTypedDataHash(
            token.DOMAIN_SEPARATOR(),
            keccak256(abi.encode(PERMIT_TYPEHASH, p.owner, address(this), p.value, p.nonce, p.deadline))
        );
        if (ECDSA.recover(digest, p.v, p.r, p.s) != p.owner) revert InvalidPermit();
        collected[p.token][p.owner][p.nonce] = digest;

        // Anyone can send a permit to its token. If someone has, the allowance is already there.
        if (token.nonces(p.owner) <= p.nonce) {
            token.permit(p.owner, address(this), p.value, p.deadline, p.v, p.r, p.s);
        }

        uint256 expected = IERC20(p.token).balanceOf(to) + (to == p.owner ? 0 : p.value);
        IERC20(p.token).safeTransferFrom(p.owner, to, p.value);
        if (IERC20(p.token).balanceOf(to) < expected) revert FeeOnTransferNotSupported(p.token);
        emit PermitCollected(p.owner, digest, p.token, p.nonce, to, p.value);
    }
}
