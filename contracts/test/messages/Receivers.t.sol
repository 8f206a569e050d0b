// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {MessageInbox} from "../../src/messages/MessageInbox.sol";
import {Envelope, MessageRoutes} from "../../src/messages/MessageRoutes.sol";
import {MessageFixture} from "./MessageFixture.t.sol";
import {ScriptedPeer} from "./ScriptedPeer.sol";

contract ReceiversTest is MessageFixture {
    /// @dev What a peer has spent by the time that it looks.
    uint256 private constant DISPATCH_GAS = 1000;

    function testARevertBlocksNobody() public {
        _failThenRetry(ScriptedPeer.Manner.Revert, abi.encodeWithSignature("Error(string)", "closed for now"));
    }

    function testBurningAllGasBlocksNobody() public {
        _failThenRetry(ScriptedPeer.Manner.BurnGas, "");
    }

    function testAHugeRevertIsCutShort() public {
        _failThenRetry(ScriptedPeer.Manner.HugeRevert, new bytes(256));
    }

    function testAMissingContractCanBeDeployedLater() public {
        Envelope memory sent =
            _failBeforeAGoodOne(STRANGER, abi.encodePacked(MessageRoutes.NotAContract.selector));
        vm.etch(STRANGER, address(peer).code);
        destination.retryMessage(SRC, 0, sent);
        vm.assertEq(ScriptedPeer(STRANGER).count(), 1);
    }

    function testARetryTakesOnlyWhatFailedAndCanGiveMoreGas() public {
        peer.setManner(ScriptedPeer.Manner.NeedMillion, "");
        Envelope memory sent = _send(address(peer), true, "one");
        vm.expectPartialRevert(MessageInbox.NothingToRetry.selector);
        destination.retryMessage(SRC, 0, sent);
        _deliver(0, _only(sent));

        vm.expectPartialRevert(MessageInbox.NothingToRetry.selector);
        destination.retryMessage(SRC, 0, Envelope(STRANGER, address(peer), true, "one"));
        vm.expectPartialRevert(MessageInbox.NotEnoughGas.selector);
        destination.retryMessage{gas: 500_000}(SRC, 0, sent);
        vm.expectPartialRevert(MessageInbox.ReceiverFailed.selector);
        destination.retryMessage{gas: 900_000}(SRC, 0, sent);
        destination.retryMessage{gas: 1_200_000}(SRC, 0, sent);
        vm.assertEq(peer.count(), 1);
    }

    function testFuzzNoDelivererStarvesAReceiver(uint256 gasGiven) public {
        Envelope[] memory batch = _sendMany(address(peer), 4);
        bytes memory call = abi.encodeCall(destination.deliverMessages, (SRC, 0, batch, _sign(0, 4)));
        // solhint-disable-next-line avoid-low-level-calls
        (bool succeeded,) = address(destination).call{gas: 200_000 + gasGiven % 900_000}(call);

        vm.assertEq(peer.count(), _received());
        vm.assertTrue(succeeded == (_received() > 0));
        if (succeeded) vm.assertTrue(peer.lastGas() > destination.gasLimit() - DISPATCH_GAS);
        if (_received() < 4) _deliver(0, batch);
        vm.assertEq(peer.count(), 4);
    }

    function testABatchOfBurnersGoesAsFarAsItsGas() public {
        peer.setManner(ScriptedPeer.Manner.BurnGas, "");
        Envelope[] memory batch = _sendMany(address(peer), 10);
        destination.deliverMessages{gas: 2_100_000}(SRC, 0, batch, _sign(0, 10));
        vm.assertEq(_received(), 3);
        vm.assertTrue(destination.hasFailed(_id(2)));
        vm.assertFalse(destination.hasFailed(_id(3)));
    }

    function testTheFeeCoversTheWorstDelivery() public {
        ScriptedPeer.Manner[3] memory worst =
            [ScriptedPeer.Manner.BurnGas, ScriptedPeer.Manner.HugeRevert, ScriptedPeer.Manner.HugeReturn];
        for (uint256 i = 0; i < 6; ++i) {
            ScriptedPeer receiver = _newPeer();
            receiver.setManner(worst[i % 3], "");
            uint256 length = i < 3 ? 0 : 8192;
            Envelope[] memory batch = _only(_send(address(receiver), false, new bytes(length)));
            bytes memory call = abi.encodeCall(destination.deliverMessages, (SRC, i, batch, _sign(i, 1)));
            uint256 before = gasleft();
            // solhint-disable-next-line avoid-low-level-calls
            (bool succeeded,) = address(destination).call(call);
            // A transaction of its own also pays to start, for its calldata, and for what is warm here.
            uint256 spent = before - gasleft() + 21_000 + 16 * call.length + 25_000;
            vm.assertTrue(succeeded);
            vm.assertTrue(spent * PRICE <= source.getFee(DST, length));
        }
    }

    function testAReceiverCannotDeliverOrRetry() public {
        peer.setManner(ScriptedPeer.Manner.Revert, "");
        Envelope[] memory batch = _sendMany(address(peer), 3);
        _deliver(0, _only(batch[0]));
        bytes[2] memory calls = [
            abi.encodeCall(destination.deliverMessages, (SRC, 0, batch, _sign(0, 3))),
            abi.encodeCall(destination.retryMessage, (SRC, 0, batch[0]))
        ];
        bytes memory reason = abi.encodePacked(ReentrancyGuardTransient.ReentrancyGuardReentrantCall.selector);
        for (uint256 i = 0; i < 2; ++i) {
            peer.setManner(ScriptedPeer.Manner.CallProxy, calls[i]);
            _expectFailure(i + 1, _only(batch[i + 1]), reason);
            vm.expectRevert(abi.encodeWithSelector(MessageInbox.ReceiverFailed.selector, reason));
            destination.retryMessage(SRC, i + 1, batch[i + 1]);
        }
        vm.assertEq(peer.count(), 0);
    }

    function testAReceiverCanReply() public {
        destination.registerExtraContract("here", address(peer));
        destination.deposit{value: 1 ether}(address(peer));
        peer.setManner(
            ScriptedPeer.Manner.CallProxy,
            abi.encodeCall(destination.sendMessage, (address(this), SRC, "pong"))
        );
        _deliver(0, _sendMany(address(peer), 2));
        vm.assertEq(destination.getOutgoingMessagesCounter("here"), 2);
        vm.assertEq(_received(), 2);
    }

    function _failThenRetry(ScriptedPeer.Manner manner, bytes memory reason) private {
        ScriptedPeer bad = _newPeer();
        bad.setManner(manner, "");
        Envelope memory sent = _failBeforeAGoodOne(address(bad), reason);
        vm.expectRevert(abi.encodeWithSelector(MessageInbox.ReceiverFailed.selector, reason));
        destination.retryMessage{gas: 2_000_000}(SRC, 0, sent);

        bad.setManner(ScriptedPeer.Manner.Accept, "");
        vm.prank(STRANGER);
        destination.retryMessage(SRC, 0, sent);
        vm.expectPartialRevert(MessageInbox.NothingToRetry.selector);
        destination.retryMessage(SRC, 0, sent);
        vm.assertEq(bad.count(), 1);
    }

    function _failBeforeAGoodOne(address bad, bytes memory reason) private returns (Envelope memory) {
        Envelope[] memory batch = new Envelope[](2);
        batch[0] = _send(bad, false, "one");
        batch[1] = _send(address(peer), true, "two");
        _expectFailure(0, batch, reason);
        vm.assertEq(peer.count(), 1);
        return batch[0];
    }

    function _expectFailure(uint256 first, Envelope[] memory batch, bytes memory reason) private {
        (bytes32 id, bytes memory signature) = (_id(first), _sign(first, batch.length));
        vm.expectEmit();
        emit MessageInbox.MessageFailed(id, SRC, address(source), first, reason);
        destination.deliverMessages(SRC, first, batch, signature);
        vm.assertTrue(destination.hasFailed(id));
    }
}
