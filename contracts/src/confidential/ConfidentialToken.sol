// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {AccessManaged} from "@openzeppelin/contracts/access/manager/AccessManaged.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";
import {EIP712} from "@openzeppelin/contracts/utils/cryptography/EIP712.sol";
import {Eip2612} from "../token/Eip2612.sol";
import {Eip3009} from "../token/Eip3009.sol";
import {Account, Kind, Outcome, PublicKey, Request, Setup} from "./ConfidentialTypes.sol";
import {RequestQueue} from "./RequestQueue.sol";

/// @notice An ERC-20 whose balances are encrypted. A call that moves tokens only queues a request: `true` from
/// `transfer` does not mean that anything has moved. `RequestEnded` says whether it did.
/// Only `encryptedTransfer` and `encryptedTransferFrom` hide their amount.
abstract contract ConfidentialToken is Eip3009, Eip2612, RequestQueue {
    uint256 private constant AMOUNT_BYTES = 160;
    uint256 private constant UNLIMITED = type(uint256).max;

    bytes public committeeKey;
    mapping(address authorizer => mapping(bytes32 nonce => uint256 id)) public requestOfAuthorization;

    uint256 private _supply;
    uint256 private _minting;
    /// @dev `lastRequestId` when the allowance was last set.
    mapping(address owner => mapping(address spender => uint256)) private _approvedAfter;

    error ValueIsEncrypted();
    error NoViewer(address holder);
    error ViewerNotRegistered(address viewer);
    error WrongAmountLength(uint256 length);
    error SupplyTooLarge();
    error FeeNotAssignable();

    constructor(Setup memory setup)
        ERC20(setup.name, setup.symbol)
        EIP712(setup.name, "1")
        AccessManaged(setup.authority)
        RequestQueue(setup.validator)
    {
        (committeeKey, callbackFee, operator) = (setup.committeeKey, setup.callbackFee, setup.operator);
    }

    /// @param amount Encrypted for this chain, this token and the caller.
    function encryptedTransfer(address to, bytes calldata amount) external payable returns (uint256 id) {
        return _queueEncrypted(msg.sender, to, UNLIMITED, amount);
    }

    /// @notice Uses up the caller's whole allowance, unless that is unlimited: what was left would show the amount.
    function encryptedTransferFrom(address from, address to, bytes calldata amount)
        external
        payable
        returns (uint256 id)
    {
        uint256 allowed = allowance(from, msg.sender);
        id = _queueEncrypted(from, to, allowed, amount);
        _spendFor(id);
    }

    /// @notice Names who gets back the fee that the caller has just paid for an authorization, should it expire. It is
    /// for a submitter that anyone can act as, such as Multicall3.
    /// @dev Only in the second that queued the request: a later change would make its callback stale.
    function assignFee(address authorizer, bytes32 nonce, address receiver) external {
        Request storage request = _requests[requestOfAuthorization[authorizer][nonce]];
        if (request.payer != msg.sender || request.queuedAt != block.timestamp) revert FeeNotAssignable();
        request.payer = receiver;
    }

    function burn(uint256 value) external payable {
        _queueOwn(Kind.Burn, msg.sender, msg.sender, value);
    }

    function setViewerPublicKey(PublicKey calldata publicKey) external payable {
        setViewerAddress(registerPublicKey(publicKey));
    }

    /// @notice The balance as its viewer key opens it.
    function encryptedBalanceOf(address holder) external view returns (bytes memory) {
        Account storage account = _accounts[holder];
        if (account.viewer == address(0)) revert NoViewer(holder);
        return abi.encode(account.forViewer[0], account.forViewer[1]);
    }

    function version() external pure returns (string memory) {
        return "1";
    }

    /// @notice Takes effect in its callback, which encrypts the balance to the new viewer.
    function setViewerAddress(address viewer) public payable {
        if (publicKeys[viewer].x == 0) revert ViewerNotRegistered(viewer);
        _queueOwn(Kind.Viewer, msg.sender, viewer, 0);
    }

    function transferFrom(address from, address to, uint256 value) public override returns (bool) {
        _transfer(from, to, value);
        _spendFor(lastRequestId);
        return true;
    }

    function totalSupply() public view override returns (uint256) {
        return _supply;
    }

    function balanceOf(address) public pure override returns (uint256) {
        revert ValueIsEncrypted();
    }

    /// @dev Balances are encrypted as 16 bytes, which the supply must therefore fit.
    function _queueMint(address to, uint256 value) internal returns (uint256 id) {
        if (value > type(uint128).max - _supply - _minting) revert SupplyTooLarge();
        _minting += value;
        return _queueOwn(Kind.Mint, address(0), to, value);
    }

    function _queueOwn(Kind kind, address from, address to, uint256 value) internal returns (uint256 id) {
        if (to == address(0) || to == address(this)) revert ERC20InvalidReceiver(to);
        return _queue(kind, from, to, value, msg.sender, 0);
    }

    /// @dev An authorization's fee comes from its signer's deposit, or from the submitter's if that is short.
    function _update(address from, address to, uint256 value) internal override {
        if (msg.sig == this.transfer.selector || msg.sig == this.transferFrom.selector) {
            _queueOwn(Kind.Transfer, from, to, value);
            return;
        }
        // Only the four EIP-3009 calls get here, and the nonce is the sixth argument of each.
        bytes32 nonce = bytes32(msg.data[164:196]);
        if (to == address(this)) revert ERC20InvalidReceiver(to);
        bool sponsored = ethBalanceOf[from] < callbackFee && ethBalanceOf[msg.sender] >= callbackFee;
        // solhint-disable-next-line reentrancy
        requestOfAuthorization[from][nonce] =
            _queue(Kind.Authorized, from, to, value, sponsored ? msg.sender : from, nonce);
    }

    /// @dev `emitEvent` is true exactly when the owner sets the allowance.
    function _approve(address owner, address spender, uint256 value, bool emitEvent) internal override {
        if (emitEvent) _approvedAfter[owner][spender] = lastRequestId;
        super._approve(owner, spender, value, emitEvent);
    }

    function _afterEnd(uint256 id, Request storage request) internal virtual override {
        (Kind kind, address from, uint256 value) = (request.kind, request.from, request.value);
        if (kind == Kind.Mint) _minting -= value;
        if (request.outcome != Outcome.Done) {
            // A failure gives the allowance back, unless the owner has set it since, perhaps to revoke it.
            address spender = request.payer;
            if (request.spentAllowance && _approvedAfter[from][spender] < id) {
                _approve(from, spender, allowance(from, spender) + value, false);
            }
        } else if (kind == Kind.Viewer) {
            _accounts[from].viewer = request.to;
        } else if (kind != Kind.Encrypted) {
            if (kind == Kind.Mint) _supply += value;
            if (kind == Kind.Burn) _supply -= value;
            emit Transfer(from, kind == Kind.Burn ? address(0) : request.to, value);
        }
    }

    function _queueEncrypted(address from, address to, uint256 most, bytes calldata amount)
        private
        returns (uint256 id)
    {
        if (amount.length != AMOUNT_BYTES) revert WrongAmountLength(amount.length);
        id = _queueOwn(Kind.Encrypted, from, to, most);
        _requests[id].amount = amount;
    }

    function _spendFor(uint256 id) private {
        Request storage request = _requests[id];
        uint256 allowed = allowance(request.from, msg.sender);
        // Without this, anyone could queue requests in any holder's name, though for nothing.
        if (allowed == 0) revert ERC20InsufficientAllowance(msg.sender, 0, request.value);
        request.spentAllowance = allowed != UNLIMITED;
        _spendAllowance(request.from, msg.sender, request.value);
    }
}
