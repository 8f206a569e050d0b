import type { Address, Hex, LocalAccount } from "viem";
import type { BridgeTarget } from "@/lib/protocol/x402/bridge";
import type { Scheme } from "@/lib/protocol/x402/permit2";
import type { RailSigner } from "./rail-signer";

declare global {
  /** `meterlock/solana` and `meterlock/stellar` each add a field. */
  interface MeterlockFamilies {
    evm: true;
  }
}

/** An EVM address, or any text in a program that imports a signer for another family of chains. */
export type AnyAddress = keyof MeterlockFamilies extends "evm" ? Address : string;

export type Usd = string | number;
export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>;

/** An EIP-1193 provider, such as `window.ethereum`, or a viem wallet client. */
export type Wallet = {
  request: (call: never) => Promise<unknown>;
  account?: { address: Address; type: string };
};

/** A token whose worth you vouch for. `usdPrice` is for one whole token, and is 1 unless given. */
export type TokenOption = {
  network: string;
  address: string;
  decimals: number;
  symbol?: string;
  usdPrice?: Usd;
};

export type ClientOptions = {
  privateKey?: string;
  account?: LocalAccount;
  wallet?: Wallet;
  /** From `solanaSigner` of `meterlock/solana`. */
  solana?: RailSigner<"solana">;
  /** From `stellarSigner` of `meterlock/stellar`. */
  stellar?: RailSigner<"stellar">;
  maxPerPaymentUsd?: Usd;
  /** The most that this client may spend in its life, fees included. */
  budgetUsd?: Usd;
  /** A symbol or an address. */
  preferredToken?: string;
  /** A CAIP-2 id or a name, such as `base`. */
  preferredNetwork?: string;
  /** Picks one of the ways to pay that the seller lists, or none. */
  selectOffer?: (quotes: Quote[]) => Quote | undefined | Promise<Quote | undefined>;
  /** Asked before each payment is signed. Only `true` pays. */
  confirm?: (quote: Quote) => boolean | Promise<boolean>;
  /** For the whole call, until the answer's headers. */
  timeoutMs?: number;
  /** A Meterlock origin that you trust for its token list and RPC URLs. */
  gateway?: string;
  /** By CAIP-2 id or name. */
  rpcUrls?: Record<string, string>;
  tokens?: TokenOption[];
  /** `false` ignores sign-in-with-x challenges. */
  signIn?: boolean;
  fetch?: Fetch;
};

/** One way to pay, as plain JSON. Amounts are in base units. */
export type Quote = {
  /** The URL that was called, if it is known. */
  url?: string;
  scheme: Scheme;
  method: "eip3009" | "permit" | "permit2" | Exclude<keyof MeterlockFamilies, "evm">;
  /** A CAIP-2 id. */
  network: string;
  asset: AnyAddress;
  /** Who can take the money. A permit names no recipient, so for one this is its spender. */
  payTo: AnyAddress;
  /** Whom a permit's spender is said to pass the money on to. Nothing that is signed holds it to that. */
  forwardsTo?: Address;
  /** With `upto`, the most that can be taken. */
  amount: string;
  /** These three come from what you trust, never from the seller. They are `null` where unknown. */
  symbol: string | null;
  decimals: number | null;
  usd: string | null;
  maxTimeoutSeconds: number;
  extra: Record<string, unknown>;
  /** What the seller is said to receive, when the payment goes to a bridge. */
  bridge?: BridgeTarget;
};

/** Plain JSON, so it can be saved. Whoever holds it can spend it. */
export type SignedPayment = {
  id: string;
  /** Add these to the request. */
  headers: Record<string, string>;
  quote: Quote;
  payer: AnyAddress;
  /** On Solana, the hash of the signed message. */
  nonce: Hex;
  /** In seconds since 1970. An estimate on Solana and Stellar, where payments expire by block. */
  validBefore: number;
  /** Set if the request was redirected before it was asked to pay: how to get there again without the detour. */
  redirect?: { from: string; to: string; method: string };
  /** A payment that a bridge must take first. `headers` is empty until it has. */
  viaBridge?: { url: string; body: string; idempotencyKey: string; header: string };
};

export type PaidRequestInit = RequestInit & {
  /** Presents this payment again. Nothing is signed. */
  payment?: SignedPayment;
  /** Called with a new payment before it is sent. */
  onSigned?: (payment: SignedPayment) => unknown;
};

export type PaidFetch = (input: string | URL | Request, init?: PaidRequestInit) => Promise<Response>;

/** `remainingUsd` is `null` without a budget. */
export type Spending = { spentUsd: string; heldUsd: string; remainingUsd: string | null };

export type Balance = {
  network: string;
  asset: AnyAddress;
  symbol: string | null;
  decimals: number;
  /** In base units. */
  amount: bigint;
  /** In whole tokens. */
  formatted: string;
  usd: string | null;
};
