// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IMessageHandler, IMessageSender} from "./IMessages.sol";

/// @notice An example: sends a note to the board at the same address on another chain, which keeps each author's last.
contract NoteBoard is IMessageHandler {
    uint256 private constant MAX_NOTE_BYTES = 280;

    IMessageSender public immutable PROXY;

    mapping(address author => string) public noteOf;
    mapping(address author => bool) public isRefusing;

    event NoteSent(bytes32 indexed id, address indexed author);
    event NoteReceived(bytes32 indexed id, address indexed author, uint64 srcChainId, string text);

    error NoteTooLong(uint256 maxBytes);
    error UnauthorisedCaller();
    error WrongFee(uint256 fee);

    constructor(IMessageSender proxy) {
        PROXY = proxy;
    }

    /// @dev The exact fee, since more would become the board's credit and pay for other people's notes.
    function sendNote(uint64 dstChainId, string calldata text) external payable returns (bytes32 id) {
        uint256 fee = getFee(dstChainId, text);
        if (msg.value != fee) revert WrongFee(fee);
        id = PROXY.sendMessage{value: fee}(address(this), dstChainId, abi.encode(msg.sender, text));
        emit NoteSent(id, msg.sender);
    }

    /// @notice Makes this board refuse the caller's own notes, to try out a failed delivery and its retry.
    function setRefusing(bool refusing) external {
        isRefusing[msg.sender] = refusing;
    }

    function onMessage(
        bytes32 id,
        address,
        uint64 srcChainId,
        address srcContract,
        uint64,
        address,
        bytes calldata data
    ) external {
        if (msg.sender != address(PROXY) || srcContract != address(this)) {
            revert UnauthorisedCaller();
        }
        (address author, string memory text) = abi.decode(data, (address, string));
        require(!isRefusing[author], "The board is refusing this author's notes");
        noteOf[author] = text;
        emit NoteReceived(id, author, srcChainId, text);
    }

    function getFee(uint64 dstChainId, string calldata text) public view returns (uint256) {
        if (bytes(text).length > MAX_NOTE_BYTES) revert NoteTooLong(MAX_NOTE_BYTES);
        return PROXY.getFee(dstChainId, abi.encode(address(0), text).length);
    }
}
