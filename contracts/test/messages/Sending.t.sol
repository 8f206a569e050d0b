// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IAccessControl} from "@openzeppelin/contracts/access/IAccessControl.sol";
import {MessageOutbox} from "../../src/messages/MessageOutbox.sol";
import {MessageRoutes} from "../../src/messages/MessageRoutes.sol";
import {MessageFixture} from "./MessageFixture.t.sol";

contract SendingTest is MessageFixture {
    modifier onSource() {
        vm.chainId(SRC);
        _;
    }

    function testOnlyARegisteredContractSends() public onSource {
        source.connectChain("elsewhere", 33, address(destination), 0);
        bytes memory refusal = abi.encodeWithSelector(MessageOutbox.SenderNotRegistered.selector, this);
        vm.expectRevert(refusal);
        source.sendMessage(address(peer), 33, "");

        source.registerExtraContractForAll(address(this));
        source.sendMessage(address(peer), 33, "");
        source.removeExtraContractForAll(address(this));
        source.removeExtraContract("there", address(this));
        vm.expectRevert(refusal);
        source.postOutgoingMessage(keccak256("there"), address(peer), "");
        vm.assertEq(source.getOutgoingMessagesCounter("elsewhere"), 1);
        vm.assertEq(source.getOutgoingMessagesCounter("there"), 0);
    }

    function testEachSettingNeedsItsRole() public onSource {
        bytes[7] memory calls = [
            abi.encodeCall(source.registerExtraContract, ("there", address(peer))),
            abi.encodeCall(source.registerExtraContractForAll, (address(peer))),
            abi.encodeCall(source.removeExtraContract, ("there", address(peer))),
            abi.encodeCall(source.removeExtraContractForAll, (address(peer))),
            abi.encodeCall(source.connectChain, ("new", 33, address(peer), 1)),
            abi.encodeCall(source.setGasPrice, (DST, 1)),
            abi.encodeCall(source.setOperator, (STRANGER))
        ];
        for (uint256 i = 0; i < calls.length; ++i) {
            vm.assertEq(
                _refusalOfStranger(calls[i]), IAccessControl.AccessControlUnauthorizedAccount.selector
            );
        }
        source.grantRole(source.EXTRA_CONTRACT_REGISTRAR_ROLE(), STRANGER);
        for (uint256 i = 0; i < calls.length; ++i) {
            vm.assertTrue((_refusalOfStranger(calls[i]) == 0) == (i < 4));
        }
    }

    function testAChainIsConnectedOnce() public onSource {
        vm.expectPartialRevert(MessageRoutes.ChainAlreadyConnected.selector);
        source.connectChain("there", 33, STRANGER, 1);
        vm.expectPartialRevert(MessageRoutes.ChainAlreadyConnected.selector);
        source.connectChain("renamed", DST, STRANGER, 1);
        vm.expectPartialRevert(MessageRoutes.InvalidChain.selector);
        source.connectChain("itself", SRC, STRANGER, 1);
    }

    function testWhatCouldNeverArriveIsRefused() public onSource {
        vm.expectPartialRevert(MessageRoutes.ChainNotConnected.selector);
        source.sendMessage(address(peer), 33, "");
        vm.expectPartialRevert(MessageRoutes.ChainNotConnected.selector);
        source.postOutgoingMessage(keccak256("nowhere"), address(peer), "");
        vm.expectPartialRevert(MessageRoutes.ZeroAddress.selector);
        source.sendMessage(address(0), DST, "");
        vm.expectPartialRevert(MessageOutbox.MessageTooLong.selector);
        source.sendMessage{value: 1 ether}(address(peer), DST, new bytes(8193));
        vm.expectPartialRevert(MessageRoutes.NotAContract.selector);
        source.registerExtraContractForAll(STRANGER);
    }

    function testFuzzTheFeeComesFromValueAndCredit(uint56 credit, uint56 value) public onSource {
        (credit, value) = (credit % 0.004 ether, value % 0.004 ether);
        (uint256 fee, uint256 available) = (source.getFee(DST, 2), uint256(credit) + value);
        source.deposit{value: credit}(address(this));
        if (available < fee) {
            vm.expectRevert(abi.encodeWithSelector(MessageOutbox.FeeNotCovered.selector, fee, available));
        }
        source.postOutgoingMessage{value: value}(keccak256("there"), address(peer), "hi");

        uint256 left = available < fee ? credit : available - fee;
        vm.assertEq(OPERATOR.balance, available < fee ? 0 : fee);
        vm.assertEq(source.creditOf(address(this)), left);
        vm.assertEq(source.totalCredit(), left);
        vm.assertEq(address(source).balance, left);
    }

    function testOnlyItsOwnerWithdrawsCredit() public onSource {
        source.deposit{value: 5}(STRANGER);
        vm.expectRevert(abi.encodeWithSelector(MessageOutbox.InsufficientCredit.selector, 0));
        source.withdraw(payable(STRANGER), 1);
        vm.prank(STRANGER);
        source.withdraw(payable(STRANGER), 3);
        vm.assertEq(STRANGER.balance, 3);
        vm.assertEq(source.creditOf(STRANGER), 2);
        vm.assertEq(source.totalCredit(), 2);
    }

    function _refusalOfStranger(bytes memory call) private returns (bytes32) {
        vm.prank(STRANGER);
        // solhint-disable-next-line avoid-low-level-calls
        (bool succeeded, bytes memory answer) = address(source).call(call);
        return succeeded ? bytes32(0) : bytes32(bytes4(answer));
    }
}
