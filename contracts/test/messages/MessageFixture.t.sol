// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {MessageProxy} from "../../src/messages/MessageProxy.sol";
import {Envelope, Lane} from "../../src/messages/MessageRoutes.sol";
import {Test} from "../support/Test.sol";
import {Committee} from "../swaps/Committee.t.sol";
import {ScriptedPeer} from "./ScriptedPeer.sol";

/// @notice Two proxies in one EVM, which plays the source or the destination by its chain id.
abstract contract MessageFixture is Test {
    uint64 internal constant SRC = 11;
    uint64 internal constant DST = 22;
    uint96 internal constant PRICE = 3 gwei;
    address internal constant OPERATOR = address(0xfee);
    address internal constant STRANGER = address(0xbad);

    Committee internal committee;
    MessageProxy internal source;
    MessageProxy internal destination;
    ScriptedPeer internal peer;

    function setUp() public {
        committee = _newCommittee(1001);
        (source, destination) = (_newProxy(), _newProxy());
        peer = _newPeer();
        vm.chainId(SRC);
        source.connectChain("there", DST, address(destination), PRICE);
        source.registerExtraContract("there", address(this));
        vm.chainId(DST);
        destination.connectChain("here", SRC, address(source), PRICE);
    }

    function _newCommittee(uint256 secret) internal returns (Committee) {
        return Committee(vm.deployCode("Committee.t.sol:Committee", abi.encode(secret, "message-v1")));
    }

    function _newProxy() internal returns (MessageProxy) {
        return
            MessageProxy(vm.deployCode("MessageProxy.sol", abi.encode(committee.VALIDATOR(), this, OPERATOR)));
    }

    function _newPeer() internal returns (ScriptedPeer) {
        return ScriptedPeer(vm.deployCode("ScriptedPeer.sol", abi.encode(destination)));
    }

    function _send(address to, bool ima, bytes memory data) internal returns (Envelope memory) {
        vm.chainId(SRC);
        uint256 fee = source.getFee(DST, data.length);
        if (ima) source.postOutgoingMessage{value: fee}(keccak256("there"), to, data);
        else source.sendMessage{value: fee}(to, DST, data);
        vm.chainId(DST);
        return Envelope(address(this), to, ima, data);
    }

    function _sendMany(address to, uint256 count) internal returns (Envelope[] memory batch) {
        batch = new Envelope[](count);
        for (uint256 i = 0; i < count; ++i) {
            batch[i] = _send(to, false, abi.encode(i));
        }
    }

    /// @dev As a member does it, from the source's own record.
    function _message(uint256 first, uint256 count) internal view returns (bytes memory) {
        return abi.encode(
            Lane(SRC, address(source), DST, address(destination)),
            first,
            keccak256(abi.encodePacked(source.getMessageIds(DST, first, count)))
        );
    }

    function _sign(uint256 first, uint256 count) internal view returns (bytes memory) {
        return committee.sign(_message(first, count));
    }

    function _deliver(uint256 first, Envelope[] memory batch) internal {
        destination.deliverMessages(SRC, first, batch, _sign(first, batch.length));
    }

    function _only(Envelope memory envelope) internal pure returns (Envelope[] memory batch) {
        batch = new Envelope[](1);
        batch[0] = envelope;
    }

    function _id(uint256 counter) internal view returns (bytes32) {
        return source.getMessageIds(DST, counter, 1)[0];
    }

    function _received() internal view returns (uint256) {
        return destination.getIncomingMessagesCounter("here");
    }
}
