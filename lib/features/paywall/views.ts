import type { FreeTierSettingsView } from "@/lib/features/free-tier/views";
import type { Subscription } from "@/lib/protocol/gate/subscription";

export type SettleWhen = "before" | "before-idempotent" | "after" | "deferred";

export type EndpointView = {
  method: string;
  path: string;
  usdPrice: number;
  description?: string;
  /** Until then the answer is sold sealed, as an age file that the committee's key for that time opens. */
  embargoUntil?: string;
  /** Overrides the API's `settle` for this route. */
  settle?: SettleWhen;
  /** With `upto`, `usdPrice` is the most that a call can cost, and only what it used is charged. */
  scheme?: "exact" | "upto";
  assetTransferMethod?: "eip3009" | "permit2";
  usdPerUnit?: number;
  /** For the tokens that a model writes, where they cost more than those it reads. */
  usdPerOutputUnit?: number;
  /** `usdPrice` buys this, rather than one call. */
  subscription?: Subscription;
};

export type ApiView = {
  apiId: string;
  /** The paywall's absolute prefix. */
  url: string;
  name: string;
  baseUrl: string;
  merchantWallet: string;
  /** Addresses on other networks, by CAIP-2 id. */
  merchantWallets: Record<string, string>;
  /** CAIP-2. */
  network: string;
  /** The symbol of the token that the seller is paid in. */
  token: string;
  endpoints: EndpointView[];
  /** The names of the secret origin headers. Their values are never shown again. */
  headerNames: string[];
  settle: SettleWhen;
  /** With `deferred`, the most that one payer may owe. */
  maxExposureUsd: number;
  timeoutSeconds: number;
  /** Whether the API appears in the catalogue and the discovery lists. */
  listed: boolean;
  freeTier: FreeTierSettingsView | null;
  signOffers: boolean;
  /** The address that signs its offers and receipts, while `signOffers` is on. */
  offerSigner: string | null;
  createdAt: string;
};

/** A listed API, as anyone may see it. */
export type CatalogEntryView = Pick<
  ApiView,
  "apiId" | "url" | "name" | "network" | "token" | "endpoints" | "offerSigner"
> & {
  /** Where else the seller has an address, by CAIP-2 id. */
  otherNetworks: string[];
  freeTier: Pick<FreeTierSettingsView, "perBuyerLimit" | "resetPeriod" | "paths"> | null;
};

export type ApiStatsView = {
  earnedUsd: number;
  /** Settled payments. */
  payments: number;
  buyers: number;
  calls: number;
  /** Calls that ended in an error, other than the 402 that asks for payment. */
  failures: number;
};

export type ApiLogView = {
  id: string;
  method: string;
  path: string;
  status: number;
  /** Meterlock's own error code, when the answer was not the origin's. */
  error: string | null;
  payer: string | null;
  durationMs: number;
  createdAt: string;
};

export type BuyerView = { payer: string; payments: number; spentUsd: number; lastPaidAt: string };

/** What an OpenAPI file describes. Nothing is created until it is sent to `POST /v1/apis` or `PUT …/pricing`. */
export type ImportView = {
  name: string | null;
  baseUrl: string | null;
  /** `usdPrice` is the operation's `x-usd-price`, where it has one. */
  endpoints: (Omit<EndpointView, "usdPrice"> & { usdPrice: number | null })[];
  skipped: { method: string; path: string; reason: string }[];
};
