import type { Address } from "viem";
import type { Receipt } from "../x402/payment";
import type { RequirementsV2, Resource } from "../x402/requirements";

export type MaybePromise<T> = T | Promise<T>;

/** A request, whatever server it came to. */
export type GateRequest = {
  method: string;
  /** The resource's public URL, without the query. */
  url: string;
  /** Within the API, as a plugin's `paths` are written. */
  path: string;
  /** `name` is in lower case. */
  header: (name: string) => string | undefined;
  /** The peer's address, or the one that a trusted proxy gave for it. */
  clientIp: string;
};

export type PluginContext = {
  /** Dollars, as a decimal string. */
  price: string;
  /** CAIP-2. */
  network: string;
  payTo: string;
  /** The wallet whose signature came in `SIGN-IN-WITH-X`. Only a plugin with `wantsSignIn` gets buyers asked for one. */
  signedInWallet: () => Promise<Address | undefined>;
};

/** An x402 v2 offer. */
export type PaymentRequired = {
  x402Version: 2;
  error: string;
  resource: Resource & { serviceName?: string };
  accepts: RequirementsV2[];
  extensions: Record<string, unknown>;
};

/** A plugin's decision to serve a request with no payment. */
export type Grant = {
  skip: true;
  /** False for a call that was paid for earlier. */
  free?: boolean;
  payer?: string;
  /** Added to the answer. */
  headers?: Record<string, string>;
  /** The handler sees this as `pluginMeta`. */
  meta?: Record<string, unknown>;
  /** Called if the handler fails or answers 400 or more. */
  giveBack?: () => MaybePromise<void>;
};

type Verdict = MaybePromise<Grant | { skip?: false } | undefined | void>;

/** A hook that throws is reported and passed over, so the request goes on to be paid for. */
export type Plugin = {
  name: string;
  wantsSignIn?: boolean;
  /** For a request that carries no payment. The first plugin to skip decides. */
  beforePaymentCheck?: (request: GateRequest, context: PluginContext) => Verdict;
  /** For a payment that is valid and not yet taken. Skipping leaves it unsent. */
  beforeCharge?: (request: GateRequest, payer: string, context: PluginContext) => Verdict;
  /** Gets a copy of the offer, to change or to replace. */
  enrich402Response?: (
    offer: PaymentRequired,
    context: PluginContext,
    request: GateRequest,
  ) => MaybePromise<PaymentRequired | undefined | void>;
  /** What it returns goes into the receipt's `extensions`. */
  afterSettled?: (
    request: GateRequest,
    receipt: Receipt,
    context: PluginContext,
  ) => MaybePromise<{ extensions?: Record<string, unknown> } | undefined | void>;
};
