// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

// A calldata string takes two stack slots, and the standard's functions have many arguments.
// solhint-disable gas-calldata-parameters

import {FeedbackBook} from "./FeedbackBook.sol";
import {IdentityRegistry} from "./IdentityRegistry.sol";

/// @notice The ERC-8004 reputation registry of the local chains. Values and tags are stored; endpoints,
/// URIs, hashes and responses are only in events.
/// @dev Its one setting is an immutable, so its runtime code can be placed at a chosen address.
contract ReputationRegistry is FeedbackBook {
    IdentityRegistry private immutable IDENTITIES;

    event NewFeedback(
        uint256 indexed agentId,
        address indexed clientAddress,
        uint64 feedbackIndex,
        int128 value,
        uint8 valueDecimals,
        string indexed indexedTag1,
        string tag1,
        string tag2,
        string endpoint,
        string feedbackURI,
        bytes32 feedbackHash
    );
    event FeedbackRevoked(
        uint256 indexed agentId, address indexed clientAddress, uint64 indexed feedbackIndex
    );
    event ResponseAppended(
        uint256 indexed agentId,
        address indexed clientAddress,
        uint64 feedbackIndex,
        address indexed responder,
        string responseURI,
        bytes32 responseHash
    );

    error SelfFeedback();
    error TooManyDecimals();
    error AlreadyRevoked();
    error EmptyResponse();

    constructor(IdentityRegistry identities) {
        IDENTITIES = identities;
    }

    /// @notice Open to everyone but the agent's owner and those the owner has approved.
    function giveFeedback(
        uint256 agentId,
        int128 value,
        uint8 valueDecimals,
        string memory tag1,
        string memory tag2,
        string memory endpoint,
        string memory feedbackURI,
        bytes32 feedbackHash
    ) external {
        require(valueDecimals <= MAX_DECIMALS, TooManyDecimals());
        require(!IDENTITIES.isAuthorizedOrOwner(msg.sender, agentId), SelfFeedback());
        Feedback[] storage entries = entriesOf[agentId][msg.sender];
        if (entries.length == 0) clientsOf[agentId].push(msg.sender);
        entries.push(
            Feedback({value: value, valueDecimals: valueDecimals, isRevoked: false, tag1: tag1, tag2: tag2})
        );
        uint64 index = uint64(entries.length);
        emit NewFeedback(
            agentId,
            msg.sender,
            index,
            value,
            valueDecimals,
            tag1,
            tag1,
            tag2,
            endpoint,
            feedbackURI,
            feedbackHash
        );
    }

    /// @notice Withdraws one of the caller's own entries. It stays readable, marked as revoked.
    function revokeFeedback(uint256 agentId, uint64 feedbackIndex) external {
        Feedback storage entry = _entry(agentId, msg.sender, feedbackIndex);
        require(!entry.isRevoked, AlreadyRevoked());
        entry.isRevoked = true;
        emit FeedbackRevoked(agentId, msg.sender, feedbackIndex);
    }

    /// @notice Lets anyone attach a reply to an entry.
    function appendResponse(
        uint256 agentId,
        address clientAddress,
        uint64 feedbackIndex,
        string calldata responseURI,
        bytes32 responseHash
    ) external {
        _entry(agentId, clientAddress, feedbackIndex);
        require(bytes(responseURI).length > 0, EmptyResponse());
        emit ResponseAppended(agentId, clientAddress, feedbackIndex, msg.sender, responseURI, responseHash);
    }

    function getIdentityRegistry() external view returns (address) {
        return address(IDENTITIES);
    }
}
