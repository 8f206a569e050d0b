// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC721Errors} from "@openzeppelin/contracts/interfaces/draft-IERC6093.sol";
import {FeedbackBook} from "../../src/agents/FeedbackBook.sol";
import {IdentityRegistry} from "../../src/agents/IdentityRegistry.sol";
import {ReputationRegistry} from "../../src/agents/ReputationRegistry.sol";
import {Test} from "../support/Test.sol";

contract ReputationRegistryTest is Test {
    address private constant FIRST = address(0xC1);
    address private constant SECOND = address(0xC2);

    IdentityRegistry private identities;
    ReputationRegistry private registry;
    uint256 private agent;
    address[] private both = [FIRST, SECOND];

    function setUp() public {
        identities = new IdentityRegistry();
        registry = new ReputationRegistry(identities);
        agent = identities.register();
    }

    function testAFirstEntryFitsTheGasTheRelayerGivesIt() public {
        vm.prank(FIRST);
        registry.giveFeedback{gas: 350_000}(agent, 100, 0, "successRate", "x402", "", "", 0);
        (int128 value,, string memory tag1, string memory tag2, bool revoked) =
            registry.readFeedback(agent, FIRST, 1);
        vm.assertTrue(value == 100 && !revoked);
        vm.assertEq(string.concat(tag1, " ", tag2), "successRate x402");
    }

    function testEntriesAreNumberedPerClient() public {
        _give(FIRST, 1, 0, "a");
        _give(SECOND, 2, 0, "a");
        _give(FIRST, 3, 0, "b");
        vm.assertEq(registry.getLastIndex(agent, FIRST), 2);
        vm.assertEq(keccak256(abi.encode(registry.getClients(agent))), keccak256(abi.encode(both)));
        (address[] memory clients, uint64[] memory indexes, int128[] memory values,,,,) =
            registry.readAllFeedback(agent, new address[](0), "b", "", false);
        vm.assertTrue(clients.length == 1 && clients[0] == FIRST && indexes[0] == 2 && values[0] == 3);
        vm.expectRevert(abi.encodePacked(FeedbackBook.UnknownFeedback.selector));
        registry.readFeedback(agent, FIRST, 0);
    }

    function testOwnersAndOperatorsCannotRateTheirAgent() public {
        identities.approve(FIRST, agent);
        identities.setApprovalForAll(SECOND, true);
        address[3] memory insiders = [address(this), FIRST, SECOND];
        for (uint256 i = 0; i < insiders.length; ++i) {
            vm.expectRevert(abi.encodePacked(ReputationRegistry.SelfFeedback.selector));
            _give(insiders[i], 100, 0, "a");
        }
    }

    function testUnknownAgentsAndOverfineValuesAreRefused() public {
        vm.expectRevert(abi.encodeWithSelector(IERC721Errors.ERC721NonexistentToken.selector, 9));
        registry.giveFeedback(9, 1, 0, "", "", "", "", 0);
        vm.expectRevert(abi.encodePacked(ReputationRegistry.TooManyDecimals.selector));
        _give(FIRST, 1, 19, "a");
    }

    function testTheSummaryAveragesAcrossScales() public {
        _give(FIRST, 90, 0, "a");
        _give(SECOND, -1050, 2, "a");
        _give(SECOND, 7, 0, "b");
        (uint64 count, int128 mean, uint8 decimals) = registry.getSummary(agent, both, "a", "");
        vm.assertTrue(count == 2 && mean == 3975 && decimals == 2);
        (count,,) = registry.getSummary(agent, both, "a", "another");
        vm.assertEq(count, 0);
        vm.expectRevert(abi.encodePacked(FeedbackBook.ClientsRequired.selector));
        registry.getSummary(agent, new address[](0), "", "");
    }

    function testNoEntryBreaksTheSummary(int128 whole, int128 fine, uint8 scale) public {
        _give(FIRST, whole, 0, "a");
        _give(SECOND, fine, scale % 19, "a");
        (, int128 mean, uint8 decimals) = registry.getSummary(agent, both, "", "");
        int256 exact = (whole * int256(1e18) + fine * int256(10 ** (18 - scale % 19))) / 2;
        vm.assertTrue(mean == exact / int256(10 ** (18 - decimals)));
    }

    function testOnlyItsAuthorRevokesAnEntryOnce() public {
        _give(FIRST, 90, 0, "a");
        vm.expectRevert(abi.encodePacked(FeedbackBook.UnknownFeedback.selector));
        registry.revokeFeedback(agent, 1);
        vm.prank(FIRST);
        registry.revokeFeedback(agent, 1);
        vm.expectRevert(abi.encodePacked(ReputationRegistry.AlreadyRevoked.selector));
        vm.prank(FIRST);
        registry.revokeFeedback(agent, 1);
        (uint64 count,,) = registry.getSummary(agent, both, "", "");
        (,,,,,, bool[] memory hidden) = registry.readAllFeedback(agent, both, "", "", false);
        (,,,,,, bool[] memory shown) = registry.readAllFeedback(agent, both, "", "", true);
        vm.assertTrue(count == 0 && hidden.length == 0 && shown[0]);
    }

    function testAResponseNeedsAnEntryAndAUri() public {
        vm.expectRevert(abi.encodePacked(FeedbackBook.UnknownFeedback.selector));
        registry.appendResponse(agent, FIRST, 1, "ipfs://reply", 0);
        _give(FIRST, 0, 0, "a");
        vm.expectRevert(abi.encodePacked(ReputationRegistry.EmptyResponse.selector));
        registry.appendResponse(agent, FIRST, 1, "", 0);
        vm.expectEmit();
        emit ReputationRegistry.ResponseAppended(agent, FIRST, 1, address(this), "ipfs://reply", 0);
        registry.appendResponse(agent, FIRST, 1, "ipfs://reply", 0);
    }

    function _give(address client, int128 value, uint8 decimals, string memory tag) private {
        vm.prank(client);
        registry.giveFeedback(agent, value, decimals, tag, "x402", "", "", 0);
    }
}
