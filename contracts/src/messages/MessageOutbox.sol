// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {IMessageSender} from "./IMessages.sol";
import {Envelope, Lane, MessageRoutes} from "./MessageRoutes.sol";

/// @notice Numbers outgoing messages and takes their fees. Fees go straight on, so it holds only senders' credit.
abstract contract MessageOutbox is MessageRoutes, IMessageSender {
    uint256 private constant MAX_DATA_LENGTH = 8192;
    /// @dev A transaction for this message alone: its signature check, and the record of a failure.
    uint256 private constant DELIVERY_GAS = 350_000;
    uint256 private constant GAS_PER_BYTE = 50;

    /// @notice Gets the fees, as it pays for the deliveries.
    address public operator;
    /// @notice IMA's contracts send no value, so their fees are paid in ahead.
    mapping(address account => uint256) public creditOf;
    uint256 public totalCredit;
    /// @notice The block whose first message to that chain this was, or 0. It leads a reader to logs that it missed.
    mapping(uint64 dstChainId => mapping(uint256 counter => uint256)) public getBlockOpenedBy;
    mapping(uint64 dstChainId => mapping(uint256 counter => bytes32)) private _ids;

    event MessageSent(
        bytes32 indexed id,
        address indexed sender,
        uint64 srcChainId,
        address srcContract,
        uint64 destChainId,
        address destContract,
        bytes data
    );
    event OutgoingMessage(
        bytes32 indexed dstChainHash,
        uint256 indexed msgCounter,
        address indexed srcContract,
        address dstContract,
        bytes data
    );
    /// @notice Comes with either of the two above, and holds all that a delivery needs.
    event MessageQueued(
        bytes32 indexed id,
        uint64 dstChainId,
        address dstProxy,
        uint256 counter,
        Envelope envelope,
        uint256 fee
    );
    event OperatorSet(address operator);

    error FeeNotCovered(uint256 fee, uint256 available);
    error InsufficientCredit(uint256 credit);
    error MessageTooLong(uint256 maxLength);
    error SenderNotRegistered(address sender);

    constructor(address account) {
        _setOperator(account);
    }

    function sendMessage(address destinationContract, uint64 destinationChainId, bytes calldata data)
        external
        payable
        returns (bytes32 id)
    {
        (id,) = _queue(destinationChainId, Envelope(msg.sender, destinationContract, false, data));
        emit MessageSent(
            id, msg.sender, uint64(block.chainid), msg.sender, destinationChainId, destinationContract, data
        );
    }

    function postOutgoingMessage(bytes32 targetChainHash, address targetContract, bytes calldata data)
        external
        payable
    {
        (, uint256 counter) =
            _queue(_chainIds[targetChainHash], Envelope(msg.sender, targetContract, true, data));
        emit OutgoingMessage(targetChainHash, counter, msg.sender, targetContract, data);
    }

    /// @notice Only `account` can withdraw it.
    function deposit(address account) external payable {
        if (account == address(0)) revert ZeroAddress();
        _setCredit(account, creditOf[account] + msg.value);
    }

    function withdraw(address payable to, uint256 amount) external {
        uint256 credit = creditOf[msg.sender];
        if (to == address(0)) revert ZeroAddress();
        if (amount > credit) revert InsufficientCredit(credit);
        _setCredit(msg.sender, credit - amount);
        Address.sendValue(to, amount);
    }

    function setOperator(address account) external onlyRole(DEFAULT_ADMIN_ROLE) {
        _setOperator(account);
    }

    /// @notice Zero for a message that has not been sent.
    function getMessageIds(uint64 dstChainId, uint256 firstCounter, uint256 count)
        external
        view
        returns (bytes32[] memory ids)
    {
        ids = new bytes32[](count);
        for (uint256 i = 0; i < count; ++i) {
            ids[i] = _ids[dstChainId][firstCounter + i];
        }
    }

    function getFee(uint64 dstChainId, uint256 dataLength) public view returns (uint256) {
        if (dataLength > MAX_DATA_LENGTH) revert MessageTooLong(MAX_DATA_LENGTH);
        return (RECEIVER_GAS + DELIVERY_GAS + GAS_PER_BYTE * dataLength) * _route(dstChainId).gasPrice;
    }

    function _queue(uint64 dstChainId, Envelope memory envelope)
        private
        returns (bytes32 id, uint256 counter)
    {
        Route storage route = _route(dstChainId);
        if (
            !isContractRegistered[ALL_CHAINS][msg.sender] && !isContractRegistered[route.nameHash][msg.sender]
        ) {
            revert SenderNotRegistered(msg.sender);
        }
        if (envelope.receiver == address(0)) revert ZeroAddress();
        uint256 fee = getFee(dstChainId, envelope.data.length);
        if (msg.value != fee) {
            uint256 available = creditOf[msg.sender] + msg.value;
            if (available < fee) revert FeeNotCovered(fee, available);
            _setCredit(msg.sender, available - fee);
        }

        counter = route.sent;
        ++route.sent;
        id = _idOf(Lane(uint64(block.chainid), address(this), dstChainId, route.proxy), counter, envelope);
        _ids[dstChainId][counter] = id;
        if (route.lastSentBlock != block.number) {
            route.lastSentBlock = uint64(block.number);
            getBlockOpenedBy[dstChainId][counter] = block.number;
        }
        emit MessageQueued(id, dstChainId, route.proxy, counter, envelope, fee);
        if (fee > 0) Address.sendValue(payable(operator), fee);
    }

    function _setCredit(address account, uint256 credit) private {
        totalCredit = totalCredit - creditOf[account] + credit;
        creditOf[account] = credit;
    }

    function _setOperator(address account) private {
        if (account == address(0)) revert ZeroAddress();
        operator = account;
        emit OperatorSet(account);
    }
}
