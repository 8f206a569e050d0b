// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Kind, Outcome, Request} from "../../src/confidential/ConfidentialTypes.sol";
import {WrapperFixture} from "./WrapperFixture.t.sol";

/// @notice Three holders act at random, while callbacks are computed at one moment and sent at a later one.
contract Holders is WrapperFixture {
    uint256 public staleCallbacks;

    bytes[] private computed;
    uint256 private entropy;

    constructor() {
        _deploy();
    }

    function act(uint256 seed) external {
        entropy = uint256(keccak256(abi.encode(seed, entropy)));
        (address caller, address other) = (_holder(entropy >> 8), _holder(entropy >> 16));
        (uint256 action, uint256 value) = (entropy % 12, (entropy >> 32) % 100 + 1);
        bool isWaiting = token.nextInLine() <= token.lastRequestId();
        if (action < 2) {
            _as(caller, _call(token.depositFor.selector, other, value));
        } else if (action == 2) {
            _as(caller, _call(token.transfer.selector, other, value * 2));
        } else if (action == 3) {
            _as(caller, abi.encodeCall(token.encryptedTransfer, (other, _amount(value, value % 4 == 0))));
        } else if (action == 4) {
            _as(caller, _call(token.withdrawTo.selector, value % 3 == 0 ? BLOCKED : other, value));
        } else if (action == 5) {
            uint256 held = token.requestedMints(caller);
            _as(caller, _call(token.releaseTo.selector, other, value < held ? value : held));
        } else if (action == 6) {
            vm.warp(vm.getBlockTimestamp() + 1 hours);
            _try(caller, abi.encodeCall(token.expire, (token.nextInLine() + value % 3)));
        } else if (action < 9) {
            if (isWaiting) computed.push(_answer(value % 16 + 1));
        } else if (computed.length > 0) {
            (bool ok,) =
                _try(RELAYER, computed[value % 4 == 0 ? value % computed.length : computed.length - 1]);
            if (!ok) ++staleCallbacks;
        }
    }

    function checkBacking() external view {
        _books(
            token.totalSupply(),
            token.requestedMints(ALICE) + token.requestedMints(BOB) + token.requestedMints(CAROL)
        );
    }

    function checkPendingMints() external view {
        uint256[3] memory pending;
        for (uint256 id = token.nextInLine(); id <= token.lastRequestId(); ++id) {
            Request memory request = token.getRequest(id);
            if (request.kind != Kind.Mint || request.outcome != Outcome.Pending) continue;
            uint256 i = request.to == ALICE ? 0 : request.to == BOB ? 1 : 2;
            pending[i] += request.value;
            vm.assertTrue(pending[i] <= token.requestedMints(request.to));
        }
    }

    function checkFees() external view {
        uint256 owed = _deposit(ALICE) + _deposit(BOB) + _deposit(CAROL) + FEE * count(Outcome.Pending);
        _eq(address(token).balance, owed);
    }

    function count(Outcome outcome) public view returns (uint256 found) {
        for (uint256 id = token.lastRequestId(); id > 0; --id) {
            if (_outcome(id) == outcome) ++found;
        }
    }
}

/// forge-config: default.invariant.runs = 8
/// forge-config: default.invariant.depth = 120
contract WrapperInvariantsTest is WrapperFixture {
    Holders private holders;

    function setUp() public {
        holders = Holders(vm.deployCode("WrapperInvariants.t.sol:Holders", ""));
    }

    function invariant_BalancesSumToTheSupplyAndTheWrapperHoldsIt() public view {
        holders.checkBacking();
    }

    function invariant_NoMintStillWaitsForWhatWasReleased() public view {
        holders.checkPendingMints();
    }

    function invariant_DepositsAndEscrowedFeesAreHeld() public view {
        holders.checkFees();
    }

    /// @dev One random run may miss an outcome by chance, so this walk is fixed.
    function test_TheWalkReachesFailuresReleasesAndStaleCallbacks() public {
        for (uint256 i = 0; i < 200; ++i) {
            holders.act(0);
            holders.checkBacking();
        }
        vm.assertTrue(holders.staleCallbacks() > 0);
        for (uint256 i = 1; i <= uint256(Outcome.Expired); ++i) {
            if (Outcome(i) != Outcome.AllowanceExceeded) vm.assertTrue(holders.count(Outcome(i)) > 0);
        }
    }

    function targetContracts() public view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(holders);
    }
}
