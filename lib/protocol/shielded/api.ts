import type { Address, Hex } from "viem";

/** A whole number in a string. Requests may write it in decimal or as 0x-hex; answers write decimal. */
export type Numeric = string;

/** `T` as JSON carries it. */
export type Wire<T> = T extends bigint
  ? Numeric
  : T extends object
    ? { -readonly [Key in keyof T]: Wire<T[Key]> }
    : T;

export function toWire<T>(value: T): Wire<T> {
  return JSON.parse(
    JSON.stringify(value, (_, part: unknown) => (typeof part === "bigint" ? String(part) : part)),
  ) as Wire<T>;
}

/** The circuit's files are served under this path. All pools of an instance share them. */
export const CIRCUIT_PATH = "/v1/shielded-circuit";
export const PROVER_WORKER_PATH = `${CIRCUIT_PATH}/worker.js`;

/** Its `/feed`, `/withdrawals`, `/exits`, `/payments`, `/redemptions` and `/hops` are under it. */
export function poolPath(network: string): string {
  return `/v1/shielded-pools/${encodeURIComponent(network)}`;
}

/** The `error` of each refusal, with its status. Only after `relay_pending` may funds still move. */
export const SHIELDED_ERRORS = {
  no_shielded_pool: 404,
  /** The gateway is still reading the pool's past. Try again. */
  pool_syncing: 503,
  /** A page of the feed has changed since its head was read. Read the head again. */
  stale_page: 404,
  input_out_of_field: 400,
  invalid_proof: 400,
  amount_too_small: 400,
  /** The payout names another caller, fee or recipient than the contract takes. */
  invalid_payout: 400,
  invalid_authorization: 400,
  insufficient_balance: 402,
  note_spent: 409,
  unknown_note: 409,
  unknown_root: 409,
  /** The note is not in the association set, or the proof's association root is not one that the pool takes. */
  not_approved: 409,
  not_funded: 409,
  precommitment_used: 409,
  quote_expired: 409,
  quote_paid: 409,
  /** A hop from an address that the router has not paid. */
  unknown_payout: 409,
  already_hopped: 409,
  /** The contract reverted for another reason, which the message gives. */
  relay_refused: 409,
  /** Sent, and not confirmed yet. Send the same request again. */
  relay_pending: 503,
} as const;

export type ShieldedErrorCode = keyof typeof SHIELDED_ERRORS;

export type CircuitUrls = { wasm: string; zkey: string; verificationKey: string; worker: string };

/** `GET /v1/shielded-pools/{network}` */
export type PoolView = {
  network: string;
  networkName: string;
  chainId: number;
  pool: Address;
  router: Address | null;
  /** `name` and `version` are its EIP-712 domain's. */
  token: { address: Address; symbol: string; decimals: number; name: string; version: string };
  /** The last block that the figures below include. */
  block: number;
  stateRoot: Numeric;
  associationRoot: Numeric;
  counts: { notes: number; deposits: number; spends: number; exits: number; approved: number };
  /** How many deposits a claim made now could have come from: those approved and not taken back by an exit. */
  crowd: number;
  policy: ApprovalPolicy;
  /** The router's fee, and who gets it. */
  feeBps: number;
  feeRecipient: Address;
  /** The least that the gateway relays, in base units. */
  minimum: Numeric;
  /** The proving keys are development keys, whose maker could forge proofs. */
  development: boolean;
  circuit: CircuitUrls;
};

/** `GET …/payouts/{address}`: what the router or an exit paid to it, after any fee, and its last hop. */
export type PayoutView = {
  amount: Numeric;
  /** The part of `amount` that no hop has taken on. */
  unsent: Numeric;
  hop: { to: Address; transaction: Hex } | null;
};

/** What each of the five relayed routes answers, with 200, once the chain has confirmed the effect. So does a repeat. */
export type RelayedView = { network: string; transaction: Hex };

export type Approval = "pending" | "approved" | "excluded";

/**
 * `POST /v1/shielded-links` answers 201 when the link is `funded`, and 202 while it is still `funding`: ask again.
 * A link is `expired` if its authorization ran out unused. The gateway never knows whether one was claimed.
 */
export type LinkView = {
  id: string;
  status: "funding" | "funded" | "expired";
  network: string;
  pool: Address;
  amount: Numeric;
  amountUsd: number;
  precommitment: Numeric;
  depositor: Address;
  keyId: string | null;
  /** These four are `null` until it is funded. */
  depositIndex: number | null;
  label: Numeric | null;
  approval: Approval | null;
  transaction: Hex | null;
  createdAt: string;
};

export type LinkListView = { links: LinkView[]; nextCursor: string | null };

/** The public half of a witness, for the note as it was deposited. A sibling of 0 is padding. */
export type ProofInputView = {
  network: string;
  pool: Address;
  value: Numeric;
  label: Numeric;
  commitment: Numeric;
  leafIndex: number;
  depositIndex: number;
  stateRoot: Numeric;
  stateSiblings: Numeric[];
  stateBits: number[];
  associationRoot: Numeric;
  associationSiblings: Numeric[];
  associationBits: number[];
  circuit: CircuitUrls;
};

export type MatchStatus = "open" | "paid" | "expired";

/** `GET /facilitator/shielded-payment-requests/{quoteId}/match-status`. `transaction` is set once it is paid. */
export type MatchStatusView = {
  quoteId: Hex;
  status: MatchStatus;
  network: string;
  transaction: Hex | null;
  /** Of the seller's note, which can be redeemed once it is `approved`. */
  approval: Approval | null;
};

export type RequestView = MatchStatusView & {
  id: string;
  /** The string to give to the buyer. */
  quote: string;
  pool: Address;
  amount: Numeric;
  amountUsd: number;
  precommitment: Numeric;
  memo: string | null;
  expiresAt: string;
  createdAt: string;
};

export type RequestListView = { requests: RequestView[]; nextCursor: string | null };

/** `GET /v1/shielded-payment-requests/{quoteId}/redeem-proof-input` */
export type RedeemProofInputView = ProofInputView & Pick<PoolView, "router" | "feeBps" | "feeRecipient">;

/** `automatic` approves each deposit at once; under `manual` it waits for an admin. */
export const APPROVAL_POLICIES = ["automatic", "manual"] as const;
export type ApprovalPolicy = (typeof APPROVAL_POLICIES)[number];

/**
 * `GET /v1/admin/shielded-pools/{network}/deposits` lists these, newest first, and filters by `approval`.
 * `PUT …/deposits/{index}` takes `{approved: boolean}` and answers one. `PUT …/policy` takes and answers `{policy}`.
 */
export type DepositView = {
  index: number;
  /** `null` for a paid request. */
  depositor: Address | null;
  amount: Numeric;
  amountUsd: number;
  /** As the chain has it. An admin's decision shows here a block or two later. */
  approval: Approval;
  /** What an admin has decided, if one has. */
  decision: "approved" | "excluded" | null;
  exited: boolean;
  block: number;
  transaction: Hex;
};

export type DepositListView = { deposits: DepositView[]; nextCursor: string | null };
