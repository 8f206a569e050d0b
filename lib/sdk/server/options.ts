import type { MaybePromise, Plugin } from "@/lib/protocol/gate/plugin";
import type { PassStore } from "./passes";
import type { AnyToken } from "./usdc";

/** Dollars: `"0.01"`, `"$0.01"` or `0.01`. */
export type Dollars = string | number;

export type FacilitatorOptions = {
  url: string;
  /** A Meterlock service key. It is sent to this facilitator's instance and nowhere else. */
  serviceKey?: string;
  /** For other facilitators' credentials. */
  headers?:
    | Record<string, string>
    | ((action: "verify" | "settle" | "supported") => MaybePromise<Record<string, string>>);
  /** For one call. 10 seconds by default, and 60 for a settlement. */
  timeoutMs?: number;
};

export type ServerPlugin = Plugin & {
  /** The facilitator that takes payments through the bridge, for a plugin that offers them. */
  bridgeFacilitator?: string;
};

/** What is sold, and who checks and settles the payment. */
export type PaymentOptions = {
  payTo: string;
  /** With `upto`, the most that a call can cost. */
  price: Dollars;
  /** A name or a CAIP-2 id. `base-sepolia` by default. */
  network?: string;
  /** The network's USDC by default. */
  token?: AnyToken;
  /** Your addresses on other networks, by network. The route is then offered on those too, at the same price. */
  merchantWallets?: Record<string, string | Pick<PaymentOptions, "payTo" | "token" | "rpcUrl">>;
  /** Tried in order. */
  facilitator: string | FacilitatorOptions | (string | FacilitatorOptions)[];
  /** Short for `facilitator: { url, serviceKey }`, when there is one facilitator. */
  serviceKey?: string;
  scheme?: "exact" | "upto";
  assetTransferMethod?: "eip3009" | "permit2";
  /** How long a payment stays good, which must cover the handler and the settlement. 120 by default. */
  maxTimeoutSeconds?: number;
  /** A node of the network. It tells whether a lost settlement went through, and lets smart wallets sign in. */
  rpcUrl?: string;
  description?: string;
  mimeType?: string;
  plugins?: ServerPlugin[];
  /** Hears of failures that the buyer is not told the cause of. `console.error` by default. */
  onError?: (error: unknown, source: string) => void;
};

export type SubscriptionOptions = {
  /** Routes with the same plan share passes. */
  plan: string;
  seconds?: number;
  calls?: number;
  /** By default, the Meterlock instance that the service key is for. */
  store?: PassStore;
};

export type ProtectOptions = PaymentOptions & {
  /** `before` settles first, and charges whatever the handler answers. */
  settle?: "after" | "before";
  /** For `upto`: the price of a unit that the handler reports, or of a token that a model reads. */
  usdPerUnit?: Dollars;
  usdPerOutputUnit?: Dollars;
  /** For `upto`: sends a stream as it is written and settles at its end, at the risk of not being paid. */
  streamBeforeSettling?: boolean;
  subscription?: SubscriptionOptions;
  /** This server's public origin, such as `https://api.example.com`. Sign-ins are bound to it. */
  origin?: string;
  /** Lets one server check a sign-in challenge that another gave out. By default it comes from the service key. */
  signInSecret?: string;
  /** Addresses or CIDR ranges whose `X-Forwarded-*` headers are believed. */
  trustedProxies?: string[];
  /** How much of an answer is held while it is not paid for. 1 MiB by default. */
  maxBufferBytes?: number;
};
