// SPDX-License-Identifier: MIT
pragma solidity ^0.8.28;

import {IERC20, SafeERC20} from "@openzeppelin/contracts/token/ERC20/utils/SafeERC20.sol";
import {ReentrancyGuardTransient} from "@openzeppelin/contracts/utils/ReentrancyGuardTransient.sol";
import {Curated} from "./Curated.sol";
import {NoteTree} from "./NoteTree.sol";
import {FIELD, IPoseidonT3, IPoseidonT4, ISpendVerifier, Payout, Quote, Spend} from "./ShieldedTypes.sol";

interface IReceiveWithAuthorization {
    function receiveWithAuthorization(
        address from,
        address to,
        uint256 value,
        uint256 validAfter,
        uint256 validBefore,
        bytes32 nonce,
        uint8 v,
        bytes32 r,
        bytes32 s
    ) external;
    function receiveWithAuthorization(
        address from,
        address to,
        uint256 value,
        uint256 validAfter,
        uint256 validBefore,
        bytes32 nonce,
        bytes calldata signature
    ) external;
}

/// @notice Holds one token as notes, which are spent by a proof that does not say which. It has no upgrade or pause.
/// @dev With H for Poseidon, a note is H(value, label, H(exitKey, refuge)), and its nullifier H(exitKey, note).
/// Spending takes the preimage of `exitKey`. Each deposit has a label of its own, which its change keeps while its
/// value falls. So no two notes are alike, and copying a precommitment only makes its owner a gift.
contract ShieldedPool is NoteTree, Curated, ReentrancyGuardTransient {
    using SafeERC20 for IERC20;

    uint8 private constant WITHDRAWAL = 1;
    uint8 private constant PAYMENT = 2;
    address private constant ARB_SYS = address(100);

    IERC20 public immutable TOKEN;
    ISpendVerifier public immutable VERIFIER;
    IPoseidonT4 public immutable POSEIDON_T4;

    /// @notice No log of the pool is older than this block.
    uint256 public deployedAt;
    /// @notice What the unspent notes are worth.
    uint256 public totalUnspent;
    /// @notice Spent or exited.
    mapping(uint256 nullifier => bool) public isSpent;
    mapping(bytes32 quoteId => bool) public isPaid;
    /// @notice 0 for a paid request.
    mapping(uint256 label => address) public depositorOf;

    event Deposited(
        uint256 indexed depositIndex,
        address indexed depositor,
        uint256 label,
        uint256 value,
        uint256 precommitment
    );
    event Spent(uint256 indexed nullifier, uint256 amount, uint256 changeCommitment, uint256 context);
    event RequestPaid(bytes32 indexed quoteId, uint256 depositIndex);
    event Exited(uint256 indexed nullifier, uint256 label, address to, uint256 value);

    error AlreadySpent();
    error AmountOutOfRange();
    error FeeAboveAmount();
    error InvalidProof();
    error InvalidRecipient();
    error QuoteAlreadyPaid();
    error QuoteExpired();
    error TokenShortfall();
    error UnknownAssociationRoot();
    error UnknownNote();
    error UnknownStateRoot();
    error WrongAmount(uint256 expected);
    error WrongCaller(address expected);

    constructor(
        IERC20 token,
        ISpendVerifier verifier,
        IPoseidonT3 poseidonT3,
        IPoseidonT4 poseidonT4,
        address firstOwner,
        address firstCurator
    ) NoteTree(poseidonT3) Curated(firstOwner, firstCurator) {
        (TOKEN, VERIFIER, POSEIDON_T4) = (token, verifier, poseidonT4);
        // On Arbitrum `block.number` is Ethereum's, and logs go by the height that ArbSys gives.
        (bool answered, bytes memory height) = ARB_SYS.staticcall(abi.encodeWithSignature("arbBlockNumber()"));
        deployedAt = answered && height.length == 32 ? abi.decode(height, (uint256)) : block.number;
    }

    function deposit(uint256 value, uint256 precommitment)
        external
        nonReentrant
        returns (uint256 depositIndex)
    {
        uint256 held = TOKEN.balanceOf(address(this));
        depositIndex = _open(msg.sender, value, precommitment);
        TOKEN.safeTransferFrom(msg.sender, address(this), value);
        _requireHeld(held + value);
    }

    /// @notice Anyone may send it. Only the pool can use the authorization, and its nonce names the precommitment.
    function depositWithAuthorization(
        address from,
        uint256 value,
        uint256 validAfter,
        uint256 validBefore,
        uint256 precommitment,
        bytes calldata signature
    ) external nonReentrant returns (uint256 depositIndex) {
        uint256 held = TOKEN.balanceOf(address(this));
        bytes32 nonce = keccak256(abi.encode(address(this), precommitment));
        IReceiveWithAuthorization token = IReceiveWithAuthorization(address(TOKEN));
        // USDC before v2.2 has only the first form.
        if (signature.length == 65) {
            (bytes32 r, bytes32 s) = abi.decode(signature, (bytes32, bytes32));
            token.receiveWithAuthorization(
                from, address(this), value, validAfter, validBefore, nonce, uint8(signature[64]), r, s
            );
        } else {
            token.receiveWithAuthorization(
                from, address(this), value, validAfter, validBefore, nonce, signature
            );
        }
        _requireHeld(held + value);
        // Last, so that a refusal by the token costs its sender little gas.
        depositIndex = _open(from, value, precommitment);
    }

    function withdraw(Spend calldata spend, Payout calldata payout) external nonReentrant {
        if (payout.caller != address(0) && payout.caller != msg.sender) revert WrongCaller(payout.caller);
        if (payout.fee > spend.amount) revert FeeAboveAmount();
        _spend(spend, withdrawalContext(payout));
        _pay(payout.recipient, spend.amount - payout.fee);
        if (payout.fee > 0) _pay(payout.feeRecipient, payout.fee);
    }

    /// @notice Turns the buyer's note into the seller's. Its label has no depositor, so the buyer cannot get it back.
    function payRequest(Spend calldata spend, Quote calldata quote) external nonReentrant {
        bytes32 quoteId = quoteIdOf(quote);
        if (isPaid[quoteId]) revert QuoteAlreadyPaid();
        if (block.timestamp >= quote.expiresAt) revert QuoteExpired();
        if (spend.amount != quote.amount) revert WrongAmount(quote.amount);
        isPaid[quoteId] = true;
        _spend(spend, paymentContext(quote));
        emit RequestPaid(quoteId, _open(address(0), quote.amount, quote.precommitment));
    }

    /// @notice Returns a note, in public, to its depositor, or a request's note to its refuge. Anyone may send it.
    /// It needs no proof, no approval and no room in the tree.
    function exit(uint256 value, uint256 label, uint256 exitKey, address refuge) external nonReentrant {
        // The hash takes x + FIELD for x. Such a value would pay more, and such a label has no depositor.
        _requireAmount(value);
        if (label >= FIELD || exitKey >= FIELD) revert OutOfField();
        uint256 commitment = POSEIDON_T4.hash([value, label, POSEIDON_T3.hash([exitKey, uint160(refuge)])]);
        if (!hasNote[commitment]) revert UnknownNote();
        uint256 nullifier = POSEIDON_T3.hash([exitKey, commitment]);
        _nullify(nullifier);
        totalUnspent -= value;

        address depositor = depositorOf[label];
        address to = depositor == address(0) ? refuge : depositor;
        emit Exited(nullifier, label, to, value);
        _pay(to, value);
    }

    function labelOf(uint256 depositIndex) public view returns (uint256) {
        return uint256(keccak256(abi.encode(block.chainid, address(this), depositIndex))) % FIELD;
    }

    function quoteIdOf(Quote calldata quote) public view returns (bytes32) {
        return keccak256(abi.encode(block.chainid, address(this), quote));
    }

    function withdrawalContext(Payout calldata payout) public view returns (uint256) {
        return uint256(keccak256(abi.encode(block.chainid, address(this), WITHDRAWAL, payout))) % FIELD;
    }

    function paymentContext(Quote calldata quote) public view returns (uint256) {
        return uint256(keccak256(abi.encode(block.chainid, address(this), PAYMENT, quote))) % FIELD;
    }

    /// @dev Makes the first note of a new label.
    function _open(address depositor, uint256 value, uint256 precommitment) private returns (uint256 index) {
        _requireAmount(value);
        if (precommitment >= FIELD) revert OutOfField();
        index = depositCount;
        depositCount = index + 1;
        uint256 label = labelOf(index);
        depositorOf[label] = depositor;
        totalUnspent += value;
        emit Deposited(index, depositor, label, value, precommitment);
        _addNote(POSEIDON_T4.hash([value, label, precommitment]));
    }

    function _spend(Spend calldata spend, uint256 context) private {
        _requireAmount(spend.amount);
        _nullify(spend.nullifier);
        if (!isKnownStateRoot[spend.stateRoot]) revert UnknownStateRoot();
        if (!isValidAssociationRoot(spend.associationRoot)) revert UnknownAssociationRoot();
        uint256[6] memory inputs = [
            spend.nullifier,
            spend.changeCommitment,
            spend.amount,
            spend.stateRoot,
            spend.associationRoot,
            context
        ];
        if (!VERIFIER.verify(spend.proof, inputs)) revert InvalidProof();
        totalUnspent -= spend.amount;
        emit Spent(spend.nullifier, spend.amount, spend.changeCommitment, context);
        _addNote(spend.changeCommitment);
    }

    function _nullify(uint256 nullifier) private {
        if (isSpent[nullifier]) revert AlreadySpent();
        isSpent[nullifier] = true;
    }

    function _pay(address to, uint256 value) private {
        if (to == address(0) || to == address(this)) revert InvalidRecipient();
        TOKEN.safeTransfer(to, value);
    }

    /// @dev A token that takes a fee on transfer would leave the last notes unpaid.
    function _requireHeld(uint256 expected) private view {
        if (TOKEN.balanceOf(address(this)) < expected) revert TokenShortfall();
    }

    /// @dev The circuit's amounts have 128 bits.
    function _requireAmount(uint256 amount) private pure {
        if (amount == 0 || amount > type(uint128).max) revert AmountOutOfRange();
    }
}
