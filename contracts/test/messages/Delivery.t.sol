// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {MessageInbox} from "../../src/messages/MessageInbox.sol";
import {MessageProxy} from "../../src/messages/MessageProxy.sol";
import {Envelope} from "../../src/messages/MessageRoutes.sol";
import {MessageFixture} from "./MessageFixture.t.sol";

contract DeliveryTest is MessageFixture {
    function testEachInterfaceReachesItsOwnHandler() public {
        _deliver(0, _only(_send(address(peer), false, "one")));
        address self = address(this);
        vm.assertEq(
            peer.lastCall(),
            keccak256(abi.encodeCall(peer.onMessage, (_id(0), self, SRC, self, DST, address(peer), "one")))
        );

        _send(address(peer), true, "two");
        MessageInbox.Message[] memory messages = new MessageInbox.Message[](1);
        messages[0] = MessageInbox.Message(self, address(peer), "two");
        destination.postIncomingMessages(
            "here", 1, messages, MessageInbox.Signature(abi.decode(_sign(1, 1), (uint256[2])), 0, 0, 0)
        );
        vm.assertEq(
            peer.lastCall(), keccak256(abi.encodeCall(peer.postMessage, (keccak256("here"), self, "two")))
        );
        vm.assertEq(_received(), 2);
    }

    function testNoMessageIsSkippedOrRepeated() public {
        Envelope[] memory batch = _sendMany(address(peer), 3);
        _expectWrongCounter(1, _only(batch[1]), 0);
        _deliver(0, _only(batch[0]));
        _expectWrongCounter(0, _only(batch[0]), 1);
        _deliver(0, batch);
        _expectWrongCounter(0, batch, 3);
        _expectWrongCounter(3, new Envelope[](0), 3);
        vm.assertEq(peer.count(), 3);
    }

    function testTheSignatureCoversEveryField() public {
        Envelope memory sent = _send(address(peer), false, "one");
        bytes memory signature = _sign(0, 1);
        _expectUnsigned(destination, SRC, 0, Envelope(STRANGER, sent.receiver, false, "one"), signature);
        _expectUnsigned(destination, SRC, 0, Envelope(sent.sender, STRANGER, false, "one"), signature);
        _expectUnsigned(destination, SRC, 0, Envelope(sent.sender, sent.receiver, true, "one"), signature);
        _expectUnsigned(destination, SRC, 0, Envelope(sent.sender, sent.receiver, false, "two"), signature);
        _expectUnsigned(destination, SRC, 0, sent, _newCommittee(1002).sign(_message(0, 1)));
        destination.deliverMessages(SRC, 0, _only(sent), signature);
        _expectUnsigned(destination, SRC, 1, sent, signature);
    }

    function testTheSignatureServesOneLane() public {
        Envelope memory sent = _send(address(peer), false, "one");
        bytes memory signature = _sign(0, 1);

        MessageProxy twin = _newProxy();
        twin.connectChain("here", SRC, address(source), PRICE);
        _expectUnsigned(twin, SRC, 0, sent, signature);

        destination.connectChain("elsewhere", 33, address(source), PRICE);
        _expectUnsigned(destination, 33, 0, sent, signature);

        vm.chainId(44);
        _expectUnsigned(destination, SRC, 0, sent, signature);

        vm.chainId(SRC);
        source = _newProxy();
        source.connectChain("there", DST, address(destination), PRICE);
        source.registerExtraContractForAll(address(this));
        _send(address(peer), false, "one");
        _expectUnsigned(destination, SRC, 0, sent, _sign(0, 1));
    }

    function _expectWrongCounter(uint256 first, Envelope[] memory batch, uint256 expected) private {
        bytes memory signature = _sign(first, batch.length);
        vm.expectRevert(abi.encodeWithSelector(MessageInbox.WrongCounter.selector, expected));
        destination.deliverMessages(SRC, first, batch, signature);
    }

    function _expectUnsigned(
        MessageProxy to,
        uint64 from,
        uint256 first,
        Envelope memory one,
        bytes memory signature
    ) private {
        vm.expectPartialRevert(MessageInbox.BLSSignatureVerificationFailed.selector);
        to.deliverMessages(from, first, _only(one), signature);
    }
}
