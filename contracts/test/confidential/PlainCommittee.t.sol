// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Account, Balance, Kind, Outcome, Request, Step} from "../../src/confidential/ConfidentialTypes.sol";
import {RequestQueue} from "../../src/confidential/RequestQueue.sol";
import {Test} from "../support/Test.sol";
import {Committee} from "../swaps/Committee.t.sol";

/// @notice Simulates the members with real signatures and no encryption: a balance is stored in the clear, and an
/// "encrypted" amount is its first word, or malformed if its last byte is not 0.
contract PlainCommittee is Test {
    Committee private immutable SIGNER;
    address public immutable VALIDATOR;

    Balance[] private touched;

    constructor(uint256 secret) {
        SIGNER = Committee(vm.deployCode("Committee.t.sol", abi.encode(secret, "callback-v1")));
        VALIDATOR = address(SIGNER.VALIDATOR());
    }

    /// @notice The call that ends the next `count` requests, or all of them if there are fewer.
    function answer(RequestQueue token, uint256 count) external returns (bytes memory) {
        uint256 lastId = token.nextInLine() + count - 1;
        if (lastId > token.lastRequestId()) lastId = token.lastRequestId();
        (bool ok, bytes memory batch) = address(token).staticcall(abi.encodeCall(token.readBatch, (lastId)));
        vm.assertTrue(ok);
        (, Step[] memory steps) = abi.decode(batch, (uint256, Step[]));
        delete touched;
        Outcome[] memory outcomes = new Outcome[](steps.length);
        for (uint256 i = 0; i < steps.length; ++i) {
            outcomes[i] = _run(steps[i]);
        }
        Balance[] memory balances = touched;
        bytes32 message = keccak256(abi.encode(block.chainid, token, keccak256(batch), outcomes, balances));
        bytes memory signature = SIGNER.sign(abi.encode(message));
        return abi.encodeCall(token.callback, (lastId, keccak256(batch), outcomes, balances, signature));
    }

    function balanceIn(RequestQueue token, address holder) external view returns (uint256) {
        return uint256(token.accountOf(holder).forCommittee[1]);
    }

    function outcomeIn(RequestQueue token, uint256 id) external view returns (Outcome) {
        return token.getRequest(id).outcome;
    }

    function _run(Step memory step) private returns (Outcome) {
        Request memory request = step.request;
        if (request.outcome != Outcome.Pending) return request.outcome;
        uint256 amount = request.value;
        if (request.kind == Kind.Encrypted) {
            if (request.amount[159] != 0) return Outcome.MalformedAmount;
            amount = uint256(bytes32(request.amount));
            if (amount > request.value) return Outcome.AllowanceExceeded;
        }
        if (request.kind != Kind.Mint) {
            bytes32[2] storage from = _held(request.from, step.from);
            if (uint256(from[1]) < amount) return Outcome.InsufficientBalance;
            from[1] = bytes32(uint256(from[1]) - amount);
        }
        if (request.kind < Kind.Burn) {
            bytes32[2] storage to = _held(request.to, step.to);
            to[1] = bytes32(uint256(to[1]) + amount);
        }
        return Outcome.Done;
    }

    function _held(address holder, Account memory account) private returns (bytes32[2] storage) {
        for (uint256 i = 0; i < touched.length; ++i) {
            if (touched[i].holder == holder) return touched[i].forCommittee;
        }
        touched.push(Balance(holder, account.forCommittee, [bytes32("for"), bytes32("viewer")]));
        return touched[touched.length - 1].forCommittee;
    }
}
