// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

// A calldata string takes two stack slots, and the standard's functions have many arguments.
// solhint-disable gas-calldata-parameters

/// @notice The stored feedback of an ERC-8004 reputation registry, and the ways to read it.
/// Each client's entries on an agent are numbered from 1. An empty tag matches every tag.
abstract contract FeedbackBook {
    struct Feedback {
        int128 value;
        uint8 valueDecimals;
        bool isRevoked;
        string tag1;
        string tag2;
    }

    struct Match {
        address client;
        uint64 index;
    }

    uint8 internal constant MAX_DECIMALS = 18;

    mapping(uint256 agentId => address[] clients) internal clientsOf;
    mapping(uint256 agentId => mapping(address client => Feedback[] entries)) internal entriesOf;

    error UnknownFeedback();
    error ClientsRequired();

    function getClients(uint256 agentId) external view returns (address[] memory) {
        return clientsOf[agentId];
    }

    function getLastIndex(uint256 agentId, address clientAddress) external view returns (uint64) {
        return uint64(entriesOf[agentId][clientAddress].length);
    }

    function readFeedback(uint256 agentId, address clientAddress, uint64 feedbackIndex)
        external
        view
        returns (int128 value, uint8 valueDecimals, string memory tag1, string memory tag2, bool isRevoked)
    {
        Feedback storage entry = _entry(agentId, clientAddress, feedbackIndex);
        return (entry.value, entry.valueDecimals, entry.tag1, entry.tag2, entry.isRevoked);
    }

    /// @param clientAddresses Empty for every client.
    function readAllFeedback(
        uint256 agentId,
        address[] memory clientAddresses,
        string memory tag1,
        string memory tag2,
        bool includeRevoked
    )
        external
        view
        returns (
            address[] memory clients,
            uint64[] memory feedbackIndexes,
            int128[] memory values,
            uint8[] memory valueDecimals,
            string[] memory tag1s,
            string[] memory tag2s,
            bool[] memory revokedStatuses
        )
    {
        if (clientAddresses.length == 0) clientAddresses = clientsOf[agentId];
        (Match[] memory found, uint256 count) = _find(agentId, clientAddresses, tag1, tag2, includeRevoked);
        clients = new address[](count);
        feedbackIndexes = new uint64[](count);
        values = new int128[](count);
        valueDecimals = new uint8[](count);
        tag1s = new string[](count);
        tag2s = new string[](count);
        revokedStatuses = new bool[](count);
        for (uint256 i = 0; i < count; ++i) {
            Feedback storage entry = _entry(agentId, found[i].client, found[i].index);
            clients[i] = found[i].client;
            feedbackIndexes[i] = found[i].index;
            values[i] = entry.value;
            valueDecimals[i] = entry.valueDecimals;
            tag1s[i] = entry.tag1;
            tag2s[i] = entry.tag2;
            revokedStatuses[i] = entry.isRevoked;
        }
    }

    /// @notice The mean of the entries that are not revoked, as precise as the most precise of them.
    /// @param clientAddresses Required: anyone can give feedback, so a mean over everyone says nothing.
    function getSummary(
        uint256 agentId,
        address[] memory clientAddresses,
        string memory tag1,
        string memory tag2
    ) external view returns (uint64 count, int128 summaryValue, uint8 summaryValueDecimals) {
        require(clientAddresses.length > 0, ClientsRequired());
        (Match[] memory found, uint256 length) = _find(agentId, clientAddresses, tag1, tag2, false);
        if (length == 0) return (0, 0, 0);
        int256 sum = 0;
        for (uint256 i = 0; i < length; ++i) {
            Feedback storage entry = _entry(agentId, found[i].client, found[i].index);
            sum += entry.value * int256(10 ** (MAX_DECIMALS - entry.valueDecimals));
            if (entry.valueDecimals > summaryValueDecimals) summaryValueDecimals = entry.valueDecimals;
        }
        int256 mean = sum / int256(length * 10 ** (MAX_DECIMALS - summaryValueDecimals));
        // Large whole values beside fine ones may not fit at the finer scale. With no decimals they always do.
        for (; mean != int128(mean); --summaryValueDecimals) {
            mean /= 10;
        }
        return (uint64(length), int128(mean), summaryValueDecimals);
    }

    function _entry(uint256 agentId, address client, uint64 index) internal view returns (Feedback storage) {
        Feedback[] storage entries = entriesOf[agentId][client];
        require(index > 0 && index <= entries.length, UnknownFeedback());
        return entries[index - 1];
    }

    /// @dev Only the first `count` items of `found` are set.
    function _find(
        uint256 agentId,
        address[] memory clients,
        string memory tag1,
        string memory tag2,
        bool revoked
    ) private view returns (Match[] memory found, uint256 count) {
        uint256 total = 0;
        for (uint256 c = 0; c < clients.length; ++c) {
            total += entriesOf[agentId][clients[c]].length;
        }
        found = new Match[](total);
        for (uint256 c = 0; c < clients.length; ++c) {
            Feedback[] storage entries = entriesOf[agentId][clients[c]];
            for (uint64 i = 0; i < entries.length; ++i) {
                Feedback storage entry = entries[i];
                if ((revoked || !entry.isRevoked) && _matches(tag1, entry.tag1) && _matches(tag2, entry.tag2))
                {
                    found[count] = Match({client: clients[c], index: i + 1});
                    ++count;
                }
            }
        }
    }

    function _matches(string memory wanted, string storage tag) private pure returns (bool) {
        return bytes(wanted).length == 0 || keccak256(bytes(wanted)) == keccak256(bytes(tag));
    }
}
