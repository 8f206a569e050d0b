// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC721Errors} from "@openzeppelin/contracts/interfaces/draft-IERC6093.sol";
import {IdentityRegistry} from "../../src/agents/IdentityRegistry.sol";
import {Test} from "../support/Test.sol";
import {SmartWallet} from "../wallets/SmartWallet.sol";

contract IdentityRegistryTest is Test {
    uint256 private constant NOW = 1_800_000_000;
    uint256 private constant WALLET_KEY = 0xA11CE;
    address private constant STRANGER = address(0xBAD);

    IdentityRegistry private registry;
    uint256 private agent;
    address private wallet;

    function setUp() public {
        vm.warp(NOW);
        registry = new IdentityRegistry();
        agent = registry.register("ipfs://first");
        wallet = vm.addr(WALLET_KEY);
    }

    function testEachOverloadMintsTheNextAgent() public {
        vm.assertEq(agent, 1);
        vm.assertEq(registry.register(), 2);
        vm.assertEq(registry.register("ipfs://third", _entries("colour")), 3);
        vm.assertEq(registry.ownerOf(3), address(this));
        vm.assertEq(registry.getAgentWallet(2), address(this));
        vm.assertEq(registry.tokenURI(1), "ipfs://first");
        vm.assertEq(string(registry.getMetadata(3, "colour")), "blue");
    }

    function testOnlyTheOwnerAndOperatorsEdit() public {
        bytes[4] memory edits = [
            abi.encodeCall(registry.setAgentURI, (agent, "ipfs://new")),
            abi.encodeCall(registry.setMetadata, (agent, "colour", "red")),
            abi.encodeCall(registry.setAgentWallet, (agent, wallet, NOW, _proof(wallet, NOW))),
            abi.encodeCall(registry.unsetAgentWallet, (agent))
        ];
        for (uint256 i = 0; i < 2 * edits.length; ++i) {
            bool approved = i >= edits.length;
            registry.setApprovalForAll(STRANGER, approved);
            vm.prank(STRANGER);
            // solhint-disable-next-line avoid-low-level-calls
            (bool done,) = address(registry).call(edits[i % edits.length]);
            vm.assertTrue(done == approved);
        }
        vm.assertEq(registry.tokenURI(agent), "ipfs://new");
        vm.assertEq(string(registry.getMetadata(agent, "colour")), "red");
        vm.assertEq(registry.getAgentWallet(agent), address(0));
    }

    function testAnUnknownAgentCannotBeEdited() public {
        vm.expectRevert(abi.encodeWithSelector(IERC721Errors.ERC721NonexistentToken.selector, 9));
        registry.setAgentURI(9, "ipfs://new");
    }

    function testTheWalletCannotBeSetAsMetadata() public {
        bytes memory reserved = abi.encodePacked(IdentityRegistry.ReservedMetadataKey.selector);
        vm.expectRevert(reserved);
        registry.setMetadata(agent, "agentWallet", abi.encodePacked(wallet));
        vm.expectRevert(reserved);
        registry.register("", _entries("agentWallet"));
    }

    function testAnAccountOrASmartWalletProvesItself() public {
        registry.setAgentWallet(agent, wallet, NOW + 300, _proof(wallet, NOW + 300));
        vm.assertEq(registry.getAgentWallet(agent), wallet);
        address smart = address(new SmartWallet(wallet));
        registry.setAgentWallet(agent, smart, NOW, _proof(smart, NOW));
        vm.assertEq(registry.getAgentWallet(agent), smart);
    }

    function testAProofIsBoundToItsSignerAgentChainAndTime() public {
        bytes memory proof = _proof(wallet, NOW);
        bytes memory forged = _proof(STRANGER, NOW);
        bytes memory invalid = abi.encodePacked(IdentityRegistry.InvalidWalletProof.selector);
        bytes memory untimely = abi.encodePacked(IdentityRegistry.DeadlineOutOfRange.selector);
        uint256 other = registry.register();
        vm.expectRevert(invalid);
        registry.setAgentWallet(agent, STRANGER, NOW, forged);
        vm.expectRevert(invalid);
        registry.setAgentWallet(other, wallet, NOW, proof);
        vm.expectRevert(untimely);
        registry.setAgentWallet(agent, wallet, NOW - 1, proof);
        vm.expectRevert(untimely);
        registry.setAgentWallet(agent, wallet, NOW + 301, proof);
        vm.chainId(5);
        vm.expectRevert(invalid);
        registry.setAgentWallet(agent, wallet, NOW, proof);
    }

    function testATransferClearsTheWalletAndVoidsItsProof() public {
        bytes memory proof = _proof(wallet, NOW);
        registry.setAgentWallet(agent, wallet, NOW, proof);
        registry.transferFrom(address(this), STRANGER, agent);
        vm.assertEq(registry.getAgentWallet(agent), address(0));
        vm.expectRevert(abi.encodePacked(IdentityRegistry.InvalidWalletProof.selector));
        vm.prank(STRANGER);
        registry.setAgentWallet(agent, wallet, NOW, proof);
    }

    function _proof(address newWallet, uint256 deadline) private view returns (bytes memory) {
        bytes32 domain = keccak256(
            abi.encode(
                keccak256(
                    "EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"
                ),
                keccak256("ERC8004IdentityRegistry"),
                keccak256("1"),
                block.chainid,
                registry
            )
        );
        bytes32 kind =
            keccak256("AgentWalletSet(uint256 agentId,address newWallet,address owner,uint256 deadline)");
        bytes32 message = keccak256(abi.encode(kind, agent, newWallet, address(this), deadline));
        (uint8 v, bytes32 r, bytes32 s) =
            vm.sign(WALLET_KEY, keccak256(abi.encodePacked("\x19\x01", domain, message)));
        return abi.encodePacked(r, s, v);
    }

    function _entries(string memory key)
        private
        pure
        returns (IdentityRegistry.MetadataEntry[] memory entries)
    {
        entries = new IdentityRegistry.MetadataEntry[](1);
        entries[0] = IdentityRegistry.MetadataEntry(key, "blue");
    }
}
