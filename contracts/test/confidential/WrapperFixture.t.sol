// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Address} from "@openzeppelin/contracts/utils/Address.sol";
import {ISignatureScheme} from "../../src/bls/ISignatureScheme.sol";
import {Outcome, Setup} from "../../src/confidential/ConfidentialTypes.sol";
import {ConfidentialWrapper} from "../../src/confidential/ConfidentialWrapper.sol";
import {Test} from "../support/Test.sol";
import {FussyToken} from "./FussyToken.t.sol";
import {PlainCommittee} from "./PlainCommittee.t.sol";

interface IDeal {
    function deal(address account, uint256 balance) external;
}

/// @dev Each external call in a test adds to its compile time, so the common ones are made once, here.
abstract contract WrapperFixture is Test {
    uint96 internal constant FEE = 1000;
    uint256 internal constant ALICE_KEY = 1;
    address internal constant ALICE = 0x7E5F4552091A69125d5DfCb7b8C2659029395Bdf;
    address internal constant BOB = address(0xb0b);
    address internal constant CAROL = address(0xca01);
    address internal constant ADMIN = address(0xad);
    address internal constant RELAYER = address(0x4e1a);
    address internal constant BLOCKED = address(0xb10c);
    address internal constant GREEDY = address(0x9eed);

    PlainCommittee internal committee;
    FussyToken internal underlying;
    address internal manager;
    ConfidentialWrapper internal token;

    function _deploy() internal {
        committee = PlainCommittee(vm.deployCode("PlainCommittee.t.sol", abi.encode(1001)));
        underlying = FussyToken(vm.deployCode("FussyToken.t.sol", ""));
        manager = vm.deployCode("TokenAccessManager.sol", abi.encode(ADMIN));
        _useNew("ConfidentialWrapper.sol", uint160(address(underlying)));
    }

    /// @dev Alice, Bob and Carol each get the underlying token and a deposit for 1,000 fees.
    function _useNew(string memory artifact, uint256 argument) internal {
        Setup memory setup =
            Setup("Secret", "SEC", manager, ISignatureScheme(committee.VALIDATOR()), "key", FEE, RELAYER);
        token = ConfidentialWrapper(payable(vm.deployCode(artifact, abi.encode(setup, argument))));
        IDeal(address(vm)).deal(address(this), 1 ether);
        for (uint256 i = 0; i < 3; ++i) {
            underlying.mint(_holder(i), 1_000_000);
            vm.prank(_holder(i));
            underlying.approve(address(token), type(uint256).max);
            token.deposit{value: 1000 * FEE}(_holder(i));
        }
    }

    function _as(address caller, bytes memory call) internal {
        vm.prank(caller);
        Address.functionCall(address(token), call);
    }

    function _try(address caller, bytes memory call) internal returns (bool ok, bytes4 failure) {
        vm.prank(caller);
        bytes memory returned;
        // solhint-disable-next-line avoid-low-level-calls
        (ok, returned) = address(token).call(call);
        failure = bytes4(returned);
    }

    function _refused(address caller, bytes memory call, bytes4 expected) internal {
        (bool ok, bytes4 failure) = _try(caller, call);
        vm.assertFalse(ok);
        _eq(uint32(failure), uint32(expected));
    }

    function _call(bytes4 selector, address account, uint256 value) internal pure returns (bytes memory) {
        return abi.encodeWithSelector(selector, account, value);
    }

    function _wrap(address holder, uint256 value) internal {
        _as(holder, _call(token.depositFor.selector, holder, value));
    }

    function _answer(uint256 count) internal returns (bytes memory) {
        return committee.answer(token, count);
    }

    function _settle() internal {
        _as(RELAYER, _answer(16));
    }

    function _amount(uint256 value, bool malformed) internal pure returns (bytes memory) {
        return abi.encode(value, 0, 0, 0, malformed);
    }

    function _holder(uint256 seed) internal pure returns (address) {
        return [ALICE, BOB, CAROL][seed % 3];
    }

    function _balance(address holder) internal view returns (uint256) {
        return committee.balanceIn(token, holder);
    }

    function _outcome(uint256 id) internal view returns (Outcome) {
        return committee.outcomeIn(token, id);
    }

    function _ended(uint256 id, Outcome expected) internal view {
        _eq(uint256(_outcome(id)), uint256(expected));
    }

    function _plain(address holder) internal view returns (uint256) {
        return underlying.balanceOf(holder);
    }

    function _deposit(address holder) internal view returns (uint256) {
        return token.ethBalanceOf(holder);
    }

    function _books(uint256 supply, uint256 unminted) internal view {
        _eq(token.totalSupply(), supply);
        _eq(token.totalRequestedMints(), unminted);
        _eq(_plain(address(token)), supply + unminted);
        _eq(_balance(ALICE) + _balance(BOB) + _balance(CAROL), supply);
    }

    function _eq(uint256 actual, uint256 expected) internal pure {
        vm.assertEq(actual, expected);
    }
}
