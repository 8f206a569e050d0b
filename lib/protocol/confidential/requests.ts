import type { Address } from "viem";

/** One token on one chain. Every ciphertext and signature is bound to both. */
export type TokenPlace = { chainId: number; token: Address };

/** The contract's `Kind`, in its order. `authorized` is EIP-3009, and a wrapper's `withdrawTo` is a `burn`. */
export const REQUEST_KINDS = ["transfer", "authorized", "encrypted", "mint", "burn", "viewer"] as const;

export type RequestKind = (typeof REQUEST_KINDS)[number];

/** The contract's `Outcome`, in its order. */
export const OUTCOMES = [
  "pending",
  "done",
  "insufficient_balance",
  "malformed_amount",
  "allowance_exceeded",
  "released",
  "expired",
  "unreadable_balance",
] as const;

export type Outcome = (typeof OUTCOMES)[number];

export type Failure = Exclude<Outcome, "pending" | "done">;

export const FAILURE_REASONS: Record<Failure, string> = {
  insufficient_balance: "The sender's balance is less than the amount. Nothing moved.",
  malformed_amount:
    "The amount was not encrypted to this committee for this token, chain and sender. Nothing moved.",
  allowance_exceeded: "The amount is more than the spender's allowance. Nothing moved.",
  released: "The deposit was taken back with releaseTo before it was minted.",
  expired: "The committee did not answer within an hour. Nothing moved, and the callback fee was returned.",
  unreadable_balance: "A party's stored balance does not open under the committee's key. Nothing moved.",
};

export function kindOf(code: number): RequestKind {
  return nameOf(REQUEST_KINDS, code);
}

export function outcomeOf(code: number): Outcome {
  return nameOf(OUTCOMES, code);
}

/** Why a request failed, or `null` if it has not. */
export function reasonOf(outcome: Outcome): string | null {
  return outcome === "pending" || outcome === "done" ? null : FAILURE_REASONS[outcome];
}

function nameOf<Name>(names: readonly Name[], code: number): Name {
  const name = names[code];
  if (name === undefined) throw new RangeError(`A confidential token has no code ${code}.`);
  return name;
}

/** What `GET /v1/confidential/{network}/requests/{id}` answers. All of it is public on the chain. */
export type ConfidentialRequestView = {
  network: string;
  token: Address;
  id: string;
  kind: RequestKind;
  from: Address;
  to: Address;
  /** In base units. `null` if it is encrypted, or the request moves nothing. */
  value: string | null;
  status: "pending" | "done" | "failed";
  failure: Failure | null;
  reason: string | null;
  queuedAt: string;
};
