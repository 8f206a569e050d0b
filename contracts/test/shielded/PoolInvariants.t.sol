// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {ShieldedPool} from "../../src/shielded/ShieldedPool.sol";
import {Payout} from "../../src/shielded/ShieldedTypes.sol";
import {Test} from "../support/Test.sol";
import {PoolFixture} from "./PoolFixture.t.sol";

/// @notice Deposits, spends and exits at random, also of notes that are gone, while the curator and the fee change.
contract NoteHolders is PoolFixture {
    uint256 public constant ACTIONS = 8;

    /// @notice How often each action ran on a live note, and on one that was gone.
    mapping(uint256 action => mapping(bool gone => uint256)) public runs;

    Note[] private notes;
    mapping(uint256 index => bool) private isGone;
    uint256 private deposited;
    uint256 private entropy;

    constructor() {
        _deploy();
        _add();
    }

    function act(uint256 seed) external {
        entropy = uint256(keccak256(abi.encode(seed, entropy)));
        (uint256 action, uint256 index) = (entropy % ACTIONS, (entropy >> 8) % notes.length);
        if (notes[index].value == 0) return _add();
        ++runs[action][isGone[index]];
        if (action < 2) return _add();
        if (action == 2) return _setFee((entropy >> 64) % 501);
        if (action == 3) return _associate((entropy >> 64) % 3 + 1, entropy >> 255 == 1);
        _use(action, index);
    }

    function checkBacking() external view {
        uint256 worth;
        for (uint256 i; i < notes.length; ++i) {
            if (!isGone[i]) worth += notes[i].value;
        }
        _owes(worth);
        _holds(address(router), 0);
        _eq(
            usdc.balanceOf(ALICE) + usdc.balanceOf(BOB) + usdc.balanceOf(REFUGE) + usdc.balanceOf(OWNER),
            deposited - worth
        );
    }

    function exitAll() external {
        _associate(0, true);
        for (uint256 i; i < notes.length; ++i) {
            if (!isGone[i] && notes[i].value > 0) _send(_exit(notes[i]));
        }
        _owes(0);
    }

    function _add() private {
        uint256 value = (entropy >> 64) % 1000 + 1;
        notes.push(_deposit(ALICE, value));
        deposited += value;
    }

    function _use(uint256 action, uint256 index) private {
        Note memory note = notes[index];
        uint256 amount = entropy >> 254 == 0 ? note.value : (entropy >> 64) % note.value + 1;
        Note memory sellers = _next(amount);
        address target = action == 4 ? address(router) : address(pool);
        bytes memory data;
        if (action == 4) data = _redemption(note, amount, Payout(target, BOB, OWNER, router.feeOn(amount)));
        else if (action == 5) data = _withdrawal(note, amount, Payout(address(0), BOB, OWNER, amount / 3));
        else if (action == 6) data = _payment(note, amount, _quoteFor(sellers));
        else data = _exit(note);

        if (isGone[index]) return _refused(STRANGER, target, data, ShieldedPool.AlreadySpent.selector);
        _ok(STRANGER, target, data);
        isGone[index] = true;
        if (action < 7) notes.push(_change(note, amount));
        if (action == 6) notes.push(sellers);
    }
}

/// forge-config: default.invariant.runs = 8
contract PoolInvariantsTest is Test {
    struct Selectors {
        address target;
        bytes4[] selectors;
    }

    NoteHolders private holders;

    function setUp() public {
        holders = NoteHolders(vm.deployCode("PoolInvariants.t.sol:NoteHolders", ""));
    }

    function invariant_ThePoolHoldsWhatItsUnspentNotesAreWorth() public view {
        holders.checkBacking();
    }

    function afterInvariant() public {
        holders.exitAll();
    }

    /// @dev One random run may miss a case by chance, so this walk is fixed.
    function test_TheWalkTriesEachActionOnLiveNotesAndGoneOnes() public {
        for (uint256 i; i < 150; ++i) {
            holders.act(0);
        }
        holders.checkBacking();
        holders.exitAll();
        for (uint256 action; action < holders.ACTIONS(); ++action) {
            vm.assertTrue(holders.runs(action, false) > 0 && holders.runs(action, true) > 0);
        }
    }

    function targetSelectors() public view returns (Selectors[] memory targets) {
        targets = new Selectors[](1);
        targets[0] = Selectors(address(holders), new bytes4[](1));
        targets[0].selectors[0] = holders.act.selector;
    }

    function targetContracts() public view returns (address[] memory targets) {
        targets = new address[](1);
        targets[0] = address(holders);
    }
}
