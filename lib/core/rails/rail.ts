import type { RailFamily } from "@/lib/protocol/rail-family";
import type { X402Version } from "@/lib/protocol/x402/headers";
import type { Scheme } from "@/lib/protocol/x402/permit2";
import type { Network, Token, TokenSignature } from "../config/config";
import type { Db } from "../db/connect";
import type { Funds, Line } from "../ledger/ledger";

/** What a payment must do. Addresses are in the rail's canonical spelling. */
export type Terms = Method & { token: Token; payTo: string; amount: bigint };

/** How a payment is made, where that is not the token's own way of paying exactly `amount`. */
export type Method = {
  permit2?: boolean;
  /** `amount` is the most that can be taken, and only this account can take it. */
  upto?: { facilitator: string };
  /** The account that the offer says will pay the network's fee, where the payer signs for that. */
  feePayer?: string;
  /** Text that the seller wants in the transaction. */
  memo?: string;
  /** The offer's, for a chain where it decides the kind of payment. */
  x402Version?: X402Version;
  /** The offer's, for a chain where a payment may last no longer. */
  maxTimeoutSeconds?: number;
};

/** A chain honours each of these at most once. */
export type AuthorizationId = { asset: string; payer: string; nonce: string };

/** A signed payment that fits its terms. Its signature and funds are not checked until `verify`. */
export type Authorization = AuthorizationId &
  Terms & {
    /** Unix seconds. Only a guess on a chain where payments expire by block, until `verify` has asked it. */
    validBefore: bigint;
    /** Equal for two presentations of the very same signed payment. */
    fingerprint: string;
    /** Set when the signature does not name the seller: a name for it, to bind to the first terms that it is seen with. */
    unaddressed?: string;
    /** Throws `PaymentRefusedError` unless the payment would go through now. */
    verify: () => Promise<Verified>;
  };

/** `charge` is for `upto` only. `sponsor` names the gas budget that pays. */
export type Sending = { charge?: bigint; sponsor?: string };

export type Verified = {
  /** A confidential balance shows as 0, and nothing is held against it. */
  funds: Funds;
  /** Takes the place of a guessed `validBefore`. It errs on the late side. */
  validBefore?: bigint;
  /** What the payment is worth, where its token is not a dollar or it is not what the payer signed. */
  usd?: bigint;
  /** Settling runs the payer's own code, which can pass every check and then burn gas for nothing. */
  byContract: boolean;
  /** What to hold while the payment is claimed. */
  lines: Line[];
  /** Takes holds that end apart from the payer's, in the transaction that claims the payment. */
  reserve?: (tx: Db, paymentId: string) => Promise<void>;
  /** Waits, briefly, until holds show all that `funds` does. */
  catchUp: () => Promise<void>;
  /** Queues the transfer, if `tx` commits, and returns the submission's id.  */
  submit: (tx: Db, paymentId: string, sending?: Sending) => Promise<string>;
};

/** Starts the name of a counter that lets one payment at a time use a wallet's next nonce. */
export const SEQUENCE_COUNTER = "sequence ";

/** What a payload says of itself, unchecked. A `nonce` that ends in a colon is only the start of its authorization's. */
export type Peeked = { payer: string; amount: bigint; nonce: string; payTo?: string; asset?: string };

/** Drafts one wallet's payments in one token. */
export type Drafter = {
  /** Set if they take turns: the chain honours only one of those whose nonces start with this. */
  rivals?: string;
  draft: (to: Omit<Terms, "token">, lifetimeSeconds: number) => Draft;
};

/** A payment not signed yet, so that it can be recorded and held first. */
export type Draft = AuthorizationId & {
  validBefore: bigint;
  /** Runs in the transaction that holds it, for a rail that sees only the payments it was told of. */
  follow?: (tx: Db) => Promise<void>;
  /** Puts on chain whatever the wallet needs before this can be paid. */
  prepare?: (walletSecret: string) => Promise<void>;
  /** Gives the x402 `payload`. */
  sign: (walletSecret: string) => unknown;
};

/** The chain has used up an authorization. */
export type Use = AuthorizationId & {
  transaction: string;
  block: number;
  /** What it moved; `null` if it was cancelled. A payer can sign different transfers under one nonce. */
  transfer: { to: string; amount: bigint } | null;
  /** The nonce is spent, and the chain does not show on what. It may have been a payment. */
  opaque?: true;
  /**
   * Set where a callback ends an authorization: `transaction` is then the callback's. `takenIn` is the transaction that
   * queued it, if that is among the blocks read. `failure` is why nothing moved.
   */
  callback?: { takenIn?: string; failure?: string };
};

/** `block` is one at which the chain showed what made it fail. */
export type Failure = { reason: string; block: number };

export type Submission = { id: string; transaction: string | null; failure: Failure | null };

/** `beforePaying` throws if the sponsor may spend no more. */
export type Opening = { sponsor: string; walletSecret?: string; beforePaying: () => Promise<void> };

/** Both run in the transaction that moves the network's cursor. */
export type RailListener = {
  /** All uses up to a confirmed block. From then on nothing with `validBefore <= timestamp` can be used. */
  confirmed: (tx: Db, uses: Use[], block: { number: number; timestamp: number }) => Promise<void>;
  /** Uses reported above `block` have left the chain. */
  rewind: (tx: Db, block: number) => Promise<void>;
};

/** Payments on one network. Features use only this, so they work on any family of chains. */
export type Rail = {
  network: Network;
  /** Networks of one family share a wallet. */
  family: RailFamily;
  /** The accounts that pay for settlement. */
  signers: string[];
  /** Throws `InvalidAddressError` for an address that cannot receive payments here. */
  parseRecipient: (text: string) => string;
  /** Among both the dollar tokens and the floating ones. */
  findToken: (asset: string) => Token | undefined;
  /** The `extra` of an offer in this token, by default for its best kind of signature. Nothing if it cannot pay so. */
  offerExtra: (token: Token, signature?: TokenSignature) => Record<string, unknown> | undefined;
  /** The `extra` of an offer over Permit2, for `upto` or `exact`. Nothing if the network has no proxy for it. */
  permit2Extra: (token: Token, scheme: Scheme) => Record<string, unknown> | undefined;
  /** Throws `PaymentRefusedError` unless an offer asks for a kind of payment that this rail makes and takes. */
  readMethod: (scheme: string, extra: Record<string, unknown>) => Method;
  /** Whether a draft would answer an offer with these terms and this `extra`. */
  canSign: (terms: Terms, extra: Record<string, unknown>) => boolean;
  /** Throws `PaymentRefusedError` if the payload is malformed or does not fit the terms. */
  readPayment: (payload: unknown, terms: Terms, extensions?: Record<string, unknown>) => Authorization;
  /** Throws `PaymentRefusedError` if the payload is malformed. */
  peek: (payload: unknown) => Peeked;
  createWallet: () => { address: string; secret: string };
  drafter: (payer: string, token: Token, x402Version?: X402Version) => Promise<Drafter>;
  /** A signature that shows whose the wallet is, and moves no money. */
  signMessage: (walletSecret: string, message: string) => string;
  balance: (token: Token, owner: string) => Promise<Funds>;
  submissions: (db: Db, ids: string[]) => Promise<Submission[]>;
  /** Raised when submissions may have changed, and when listeners have been told of new blocks. */
  signals: { submissions: string; confirmed: string };
  listen: (listener: RailListener) => void;
  /** Waits, briefly, until listeners have been told of this block. */
  reach: (block: number) => Promise<void>;
  /**
   * Looks back for one authorization's use after `block`. `unconfirmed` is a use too recent to be believed,
   * one that waits for its callback, or none according to a node that has not reached `asOf`.
   */
  findUse: (id: AuthorizationId, block: number, asOf: number) => Promise<Use | "unused" | "unconfirmed">;
  /** Where payments expire by block: whether one whose `validBefore` has passed could yet be used after `block`. */
  outlives?: (id: AuthorizationId, block: number) => Promise<boolean>;
  /**
   * Where an address must open an account for a token before it can be paid: opens it at `sponsor`'s cost if the rail
   * can, and otherwise throws `PaymentRefusedError`, saying what its owner must do. With its secret, a rail always can.
   */
  openAccount?: (token: Token, owner: string, opening: Opening) => Promise<void>;
  usesBetween: (from: number, to: number) => Promise<Use[]>;
};

export function authorizationKey({ asset, payer, nonce }: AuthorizationId): string {
  return `${asset} ${payer} ${nonce}`;
}

/** Whether a use made the very transfer that a record promised. */
export function fulfils(use: Use, record: { payTo: string; amount: bigint }): boolean {
  return use.transfer?.to === record.payTo && use.transfer.amount === record.amount;
}

export function schemeOf({ upto }: Method): Scheme {
  return upto ? "upto" : "exact";
}
