// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {Curated} from "../../src/shielded/Curated.sol";
import {Groth16Verifier} from "../../src/shielded/Groth16Verifier.sol";
import {NoteTree} from "../../src/shielded/NoteTree.sol";
import {ShieldedPool} from "../../src/shielded/ShieldedPool.sol";
import {FIELD, Payout, Spend} from "../../src/shielded/ShieldedTypes.sol";
import {DevUsdc} from "../../src/token/DevUsdc.sol";
import {PoolFixture} from "./PoolFixture.t.sol";
import {Trapdoors} from "./Trapdoors.t.sol";

interface IStore {
    function store(address target, bytes32 slot, bytes32 value) external;
}

/// @notice Delivers one unit less than it is asked to.
contract ShortToken {
    mapping(address account => uint256) public balanceOf;

    function transferFrom(address, address to, uint256 value) external returns (bool) {
        balanceOf[to] += value - 1;
        return true;
    }
}

/// @notice An ERC-1271 wallet whose signature is the digest itself.
contract EchoWallet {
    function isValidSignature(bytes32 digest, bytes calldata signature) external pure returns (bytes4) {
        return bytes32(signature) == digest ? this.isValidSignature.selector : bytes4(0);
    }
}

contract PoolTest is PoolFixture {
    uint256 private constant PAYER_KEY = 0xFA7E;
    bytes4 private constant TOKEN_ERROR = bytes4(keccak256("Error(string)"));

    Note private note;

    function setUp() public {
        _deploy();
        note = _deposit(ALICE, 100);
    }

    function test_DeployedAtIsTheHeightThatLogsUse() public {
        vm.assertEq(pool.deployedAt(), block.number);
        // Stands in for Arbitrum's ArbSys, and answers 77 to every call.
        vm.etch(address(100), hex"604d5f5260205ff3");
        _deployPool(address(pool.VERIFIER()));
        vm.assertEq(pool.deployedAt(), 77);
    }

    function test_TheRootIsThatOfALeanTreeOfTheNotes() public {
        uint256[9] memory leaves;
        leaves[0] = _commitment(note);
        for (uint256 size = 2; size <= leaves.length; ++size) {
            leaves[size - 1] = _commitment(_deposit(BOB, size));
            uint256[9] memory row = abi.decode(abi.encode(leaves), (uint256[9]));
            for (uint256 width = size; width > 1; width = (width + 1) / 2) {
                for (uint256 i; i < width; i += 2) {
                    row[i / 2] = i + 1 < width ? t3.hash([row[i], row[i + 1]]) : row[i];
                }
            }
            _eq(pool.stateRoot(), row[0]);
        }
        vm.assertTrue(pool.isKnownStateRoot(leaves[0]));
    }

    function test_ADepositThatNoProofCouldSpendIsRefused() public {
        _refused(abi.encodeCall(pool.deposit, (0, 1)), ShieldedPool.AmountOutOfRange.selector);
        _refused(abi.encodeCall(pool.deposit, (1 << 128, 1)), ShieldedPool.AmountOutOfRange.selector);
        _refused(abi.encodeCall(pool.deposit, (1, FIELD)), Curated.OutOfField.selector);
    }

    function test_ADepositThatArrivesShortIsRefused() public {
        usdc = DevUsdc(vm.deployCode("Pool.t.sol:ShortToken", ""));
        _deployPool(address(pool.VERIFIER()));
        _refused(abi.encodeCall(pool.deposit, (5, 1)), ShieldedPool.TokenShortfall.selector);
    }

    function test_AStrangerWhoSendsASignedDepositFirstChangesNothing() public {
        address payer = vm.addr(PAYER_KEY);
        usdc.mint(payer, 100);
        Note memory signed = _next(40);
        uint256 precommitment = _precommitment(signed);
        (uint8 v, bytes32 r, bytes32 s) = vm.sign(PAYER_KEY, _digest(payer, 40, precommitment));
        bytes memory signature = abi.encodePacked(r, s, v);

        _refused(_signedDeposit(payer, 40, precommitment + 1, signature), TOKEN_ERROR);
        _refused(_signedDeposit(payer, 41, precommitment, signature), TOKEN_ERROR);
        _refused(_signedDeposit(payer, 40, precommitment, bytes.concat(signature, "!")), TOKEN_ERROR);
        _send(_signedDeposit(payer, 40, precommitment, signature));
        _refused(_signedDeposit(payer, 40, precommitment, signature), TOKEN_ERROR);
        _owes(140);

        _send(_exit(signed));
        _holds(payer, 100);
    }

    function test_ASmartWalletSignsADepositInItsOwnForm() public {
        address wallet = vm.deployCode("Pool.t.sol:EchoWallet", "");
        usdc.mint(wallet, 40);
        _send(_signedDeposit(wallet, 40, 7, abi.encode(_digest(wallet, 40, 7))));
        vm.assertEq(pool.depositorOf(pool.labelOf(1)), wallet);
        _owes(140);
    }

    function test_ACopiedPrecommitmentMakesAnotherNoteAndBlocksNone() public {
        Note memory copy = _next(40);
        _depositAs(STRANGER, 40, _precommitment(copy));
        Note memory own = Note(40, pool.labelOf(2), copy.exitKey);
        _depositAs(BOB, 40, _precommitment(own));

        _send(_exit(copy));
        _send(_exit(own));
        _holds(STRANGER, 40);
        _holds(BOB, 40);
    }

    function test_APartIsWithdrawnWithAFeeAndTheChangeIsANote() public {
        _send(_withdrawal(note, 30, Payout(address(0), BOB, CURATOR, 2)));
        _holds(BOB, 28);
        _holds(CURATOR, 2);
        _owes(70);

        _send(_exit(_change(note, 30)));
        _holds(ALICE, 70);
        _owes(0);
    }

    function test_ANoteIsSpentOrExitedOnce() public {
        Note memory other = _deposit(ALICE, 100);
        _send(_withdrawal(note, 10, _to(BOB)));
        _send(_exit(other));
        for (uint256 i; i < 2; ++i) {
            Note memory gone = i == 0 ? note : other;
            _refused(_withdrawal(gone, 20, _to(STRANGER)), ShieldedPool.AlreadySpent.selector);
            _refused(_exit(gone), ShieldedPool.AlreadySpent.selector);
        }
        _owes(90);
    }

    function test_AProofBindsEachFieldOfItsSpendAndPayout() public {
        _deposit(BOB, 1);
        _associate(APPROVED + 1, false);
        for (uint256 i; i < 9; ++i) {
            Payout memory payout = Payout(address(0), BOB, CURATOR, 2);
            Spend memory spend = _spend(note, 30, pool.withdrawalContext(payout));
            if (i == 0) payout.caller = STRANGER;
            if (i == 1) payout.recipient = STRANGER;
            if (i == 2) payout.feeRecipient = STRANGER;
            if (i == 3) ++payout.fee;
            if (i == 4) ++spend.nullifier;
            if (i == 5) ++spend.changeCommitment;
            if (i == 6) ++spend.amount;
            if (i == 7) spend.stateRoot = _commitment(note);
            if (i == 8) spend.associationRoot = APPROVED;
            _refused(_withdrawal(spend, payout), ShieldedPool.InvalidProof.selector);
        }
    }

    function test_AProofBindsItsChainAndPool() public {
        bytes memory withdrawal = _withdrawal(note, 30, _to(BOB));
        vm.chainId(5);
        _refused(withdrawal, ShieldedPool.InvalidProof.selector);

        uint256 context = pool.withdrawalContext(_to(BOB));
        _deployPool(address(pool.VERIFIER()));
        _refused(
            _withdrawal(_spend(_deposit(ALICE, 100), 30, context), _to(BOB)),
            ShieldedPool.InvalidProof.selector
        );
    }

    function test_AnUnknownRootIsRefused() public {
        uint256 context = pool.withdrawalContext(_to(BOB));
        for (uint256 i; i < 4; ++i) {
            Spend memory spend = _spend(note, 30, context);
            if (i < 2) spend.stateRoot = i;
            else spend.associationRoot = i - 2;
            _prove(spend, context);
            _refused(
                _withdrawal(spend, _to(BOB)),
                i < 2 ? ShieldedPool.UnknownStateRoot.selector : ShieldedPool.UnknownAssociationRoot.selector
            );
        }
    }

    function test_APayoutThatWouldLoseFundsIsRefused() public {
        _refused(_withdrawal(note, 30, _to(address(0))), ShieldedPool.InvalidRecipient.selector);
        _refused(_withdrawal(note, 30, _to(address(pool))), ShieldedPool.InvalidRecipient.selector);
        _refused(
            _withdrawal(note, 30, Payout(address(0), BOB, address(0), 1)),
            ShieldedPool.InvalidRecipient.selector
        );
        _refused(
            _withdrawal(note, 30, Payout(address(0), BOB, BOB, 31)), ShieldedPool.FeeAboveAmount.selector
        );
        _refused(_withdrawal(note, 0, _to(BOB)), ShieldedPool.AmountOutOfRange.selector);
    }

    function test_WithTheRealVerifierANullifierPastTheFieldBuysNoSecondClaim() public {
        _deployPool(vm.deployCode("Groth16Verifier.sol:Groth16Verifier", abi.encode(Trapdoors.key())));
        uint256 context = pool.withdrawalContext(_to(BOB));
        Spend memory spend = _spend(_deposit(ALICE, 100), 30, context);
        spend.proof = Trapdoors.simulate(_inputs(spend, context));

        _refused(_withdrawal(spend, _to(STRANGER)), ShieldedPool.InvalidProof.selector);
        _send(_withdrawal(spend, _to(BOB)));
        spend.nullifier += FIELD;
        _refused(_withdrawal(spend, _to(BOB)), Groth16Verifier.PublicInputOutOfField.selector);
        _holds(BOB, 30);
    }

    function test_AReplacedAssociationLastsFifteenMinutes() public {
        bytes memory withdrawal = _withdrawal(note, 30, _to(BOB));
        _associate(APPROVED + 1, false);
        vm.warp(NOW + 15 minutes);
        _associate(APPROVED + 2, false);
        _refused(withdrawal, ShieldedPool.UnknownAssociationRoot.selector);
        vm.warp(NOW + 15 minutes - 1);
        _send(withdrawal);
    }

    function test_ARevocationEndsEveryEarlierAssociation() public {
        _associate(APPROVED + 1, false);
        _associate(APPROVED + 2, true);
        _associate(APPROVED + 3, false);
        for (uint256 i; i < 4; ++i) {
            vm.assertTrue(pool.isValidAssociationRoot(APPROVED + i) == (i >= 2));
        }
    }

    function test_OnlyTheCuratorCuratesAndOnlyTheOwnerReplacesIt() public {
        bytes memory replace = abi.encodeCall(pool.setCurator, (BOB));
        _refused(OWNER, address(pool), _association(1, 1, false), Curated.NotCurator.selector);
        _refused(CURATOR, address(pool), _association(1, 2, false), Curated.AssociationTooLarge.selector);
        _refused(CURATOR, address(pool), _association(FIELD, 1, false), Curated.OutOfField.selector);
        _refused(CURATOR, address(pool), replace, Ownable.OwnableUnauthorizedAccount.selector);
        _ok(OWNER, address(pool), replace);
        _refused(CURATOR, address(pool), _association(1, 1, false), Curated.NotCurator.selector);
        _ok(BOB, address(pool), _association(1, 1, false));
    }

    function test_AnExitNeedsNoAssociationAndNoCurator() public {
        bytes memory withdrawal = _withdrawal(note, 30, _to(BOB));
        _associate(0, true);
        _ok(OWNER, address(pool), abi.encodeCall(pool.setCurator, (address(0))));
        _refused(withdrawal, ShieldedPool.UnknownAssociationRoot.selector);
        _refused(_withdrawal(note, 30, _to(BOB)), ShieldedPool.UnknownAssociationRoot.selector);

        _send(_exit(note));
        _holds(ALICE, 100);
    }

    function test_AnExitNeedsNoRoomInTheTree() public {
        IStore(address(vm)).store(address(pool), 0, bytes32(uint256((1 << 22) - 1)));
        Note memory last = _deposit(BOB, 5);
        _eq(pool.noteCount(), 1 << 22);
        _refused(abi.encodeCall(pool.deposit, (1, 1)), NoteTree.TreeFull.selector);
        _refused(_withdrawal(note, 30, _to(BOB)), NoteTree.TreeFull.selector);

        _send(_exit(note));
        _send(_exit(last));
        _holds(ALICE, 100);
        _owes(0);
    }

    function test_AnExitMustOpenANoteExactly() public {
        (uint256 label, uint256 key) = (note.label, note.exitKey);
        _deposit(BOB, 100);
        _refused(_exit(Note(101, label, key)), ShieldedPool.UnknownNote.selector);
        _refused(_exit(Note(100, pool.labelOf(1), key)), ShieldedPool.UnknownNote.selector);
        _refused(_exit(Note(100, label, key + 1)), ShieldedPool.UnknownNote.selector);
        // Each of these has the note's own hash.
        _refused(_exit(Note(100 + FIELD, label, key)), ShieldedPool.AmountOutOfRange.selector);
        _refused(_exit(Note(100, label + FIELD, key)), Curated.OutOfField.selector);
        _refused(_exit(Note(100, label, key + FIELD)), Curated.OutOfField.selector);
    }

    function _digest(address from, uint256 value, uint256 precommitment) private view returns (bytes32) {
        bytes32 nonce = keccak256(abi.encode(pool, precommitment));
        bytes32 message = keccak256(
            abi.encode(usdc.RECEIVE_WITH_AUTHORIZATION_TYPEHASH(), from, pool, value, 0, NOW + 60, nonce)
        );
        return keccak256(abi.encodePacked("\x19\x01", usdc.DOMAIN_SEPARATOR(), message));
    }

    function _signedDeposit(address from, uint256 value, uint256 precommitment, bytes memory signature)
        private
        pure
        returns (bytes memory)
    {
        return abi.encodeCall(
            ShieldedPool.depositWithAuthorization, (from, value, 0, NOW + 60, precommitment, signature)
        );
    }
}
