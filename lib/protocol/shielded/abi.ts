import { parseAbi } from "viem";

/** A point of G2 is in the pairing precompile's order: x then y, each with its imaginary part first. */
const PROOF = "struct Proof { uint256[2] a; uint256[2][2] b; uint256[2] c; }";

const SPENDING = [
  PROOF,
  "struct Spend { uint256 nullifier; uint256 changeCommitment; uint256 amount; uint256 stateRoot; uint256 associationRoot; Proof proof; }",
  "struct Payout { address caller; address recipient; address feeRecipient; uint256 fee; }",
  "error AlreadySpent()",
  "error AmountOutOfRange()",
  "error FeeAboveAmount()",
  "error InvalidProof()",
  "error InvalidRecipient()",
  "error PublicInputOutOfField(uint256 index)",
  "error ReentrancyGuardReentrantCall()",
  "error SafeERC20FailedOperation(address token)",
  "error TreeFull()",
  "error UnknownAssociationRoot()",
  "error UnknownStateRoot()",
  "error WrongCaller(address expected)",
] as const;

const OWNERSHIP = [
  "function owner() view returns (address)",
  "function pendingOwner() view returns (address)",
  "function transferOwnership(address newOwner)",
  "function acceptOwnership()",
  "error OwnableUnauthorizedAccount(address account)",
] as const;

export const groth16VerifierAbi = parseAbi([
  PROOF,
  "struct VerifyingKey { uint256[2] alpha; uint256[2][2] beta; uint256[2][2] gamma; uint256[2][2] delta; uint256[2][7] ic; }",
  "function verify(Proof proof, uint256[6] inputs) view returns (bool)",
  "function verifyingKey() view returns (VerifyingKey key)",
  "error InvalidKey()",
  "error PublicInputOutOfField(uint256 index)",
]);

/**
 * Each `Deposited` and each `Spent` is followed at once by the `NoteAdded` of its note. A paid request logs `Spent`,
 * `NoteAdded`, `Deposited`, `NoteAdded` and `RequestPaid`. `excluded` and `included` are changes, as deposit indexes.
 */
export const shieldedPoolAbi = parseAbi([
  ...SPENDING,
  ...OWNERSHIP,
  "struct Quote { uint256 precommitment; uint256 amount; uint64 expiresAt; }",
  "function deposit(uint256 value, uint256 precommitment) returns (uint256 depositIndex)",
  "function depositWithAuthorization(address from, uint256 value, uint256 validAfter, uint256 validBefore, uint256 precommitment, bytes signature) returns (uint256 depositIndex)",
  "function withdraw(Spend spend, Payout payout)",
  "function payRequest(Spend spend, Quote quote)",
  "function exit(uint256 value, uint256 label, uint256 exitKey, address refuge)",
  "function setAssociation(uint256 root, uint256 size, uint256[] excluded, uint256[] included, bool revokeEarlier)",
  "function setCurator(address account)",
  "function TOKEN() view returns (address)",
  "function VERIFIER() view returns (address)",
  "function POSEIDON_T3() view returns (address)",
  "function POSEIDON_T4() view returns (address)",
  "function MAX_DEPTH() view returns (uint256)",
  "function ASSOCIATION_GRACE() view returns (uint256)",
  "function deployedAt() view returns (uint256)",
  "function curator() view returns (address)",
  "function stateRoot() view returns (uint256)",
  "function noteCount() view returns (uint256)",
  "function depositCount() view returns (uint256)",
  "function associationRoot() view returns (uint256)",
  "function associationSize() view returns (uint256)",
  "function totalUnspent() view returns (uint256)",
  "function isKnownStateRoot(uint256 root) view returns (bool)",
  "function isValidAssociationRoot(uint256 root) view returns (bool)",
  "function isSpent(uint256 nullifier) view returns (bool)",
  "function hasNote(uint256 commitment) view returns (bool)",
  "function isPaid(bytes32 quoteId) view returns (bool)",
  "function depositorOf(uint256 label) view returns (address)",
  "function labelOf(uint256 depositIndex) view returns (uint256)",
  "function quoteIdOf(Quote quote) view returns (bytes32)",
  "function withdrawalContext(Payout payout) view returns (uint256)",
  "function paymentContext(Quote quote) view returns (uint256)",
  "event NoteAdded(uint256 indexed leafIndex, uint256 commitment, uint256 root)",
  "event Deposited(uint256 indexed depositIndex, address indexed depositor, uint256 label, uint256 value, uint256 precommitment)",
  "event Spent(uint256 indexed nullifier, uint256 amount, uint256 changeCommitment, uint256 context)",
  "event RequestPaid(bytes32 indexed quoteId, uint256 depositIndex)",
  "event Exited(uint256 indexed nullifier, uint256 label, address to, uint256 value)",
  "event AssociationSet(uint256 root, uint256 size, uint256[] excluded, uint256[] included)",
  "event CuratorSet(address curator)",
  "error AssociationTooLarge(uint256 depositCount)",
  "error NotCurator()",
  "error OutOfField()",
  "error QuoteAlreadyPaid()",
  "error QuoteExpired()",
  "error TokenShortfall()",
  "error UnknownNote()",
  "error WrongAmount(uint256 expected)",
]);

/** With the pool's errors, which a redemption passes on. */
export const payoutRouterAbi = parseAbi([
  ...SPENDING,
  ...OWNERSHIP,
  "function redeem(Spend spend, Payout payout)",
  "function setFee(uint256 bps, address recipient)",
  "function POOL() view returns (address)",
  "function MAX_FEE_BPS() view returns (uint256)",
  "function feeBps() view returns (uint256)",
  "function feeRecipient() view returns (address)",
  "function feeOn(uint256 amount) view returns (uint256)",
  "event Redeemed(address indexed stealth, uint256 amount, uint256 fee)",
  "event FeeSet(uint256 bps, address recipient)",
  "error FeeTooHigh(uint256 maxBps)",
  "error WrongFee(uint256 fee, address recipient)",
]);
