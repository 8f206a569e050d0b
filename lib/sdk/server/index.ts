export type { GateRequest, Grant, PaymentRequired, Plugin, PluginContext } from "@/lib/protocol/gate/plugin";
export type { PassCall } from "@/lib/protocol/gate/subscription";
export { recoverSigner } from "@/lib/protocol/x402/offer-receipt";
export type { Receipt } from "@/lib/protocol/x402/payment";
export { InvalidOptionsError } from "./errors";
export type { PaidFields } from "./exchange";
export type { FacilitatorOptions, PaymentOptions, ProtectOptions, SubscriptionOptions } from "./options";
export type { NewPass, PassStore } from "./passes";
export {
  type ManualOptions,
  paymentRequired,
  type SettleResult,
  settlePayment,
  type VerifyResult,
  verifyPayment,
} from "./payments";
export { type BridgeOptions, bridge } from "./plugins/bridge";
export type { UsageData } from "./plugins/free-calls";
export { type FreeTier, type FreeTierOptions, freeTier } from "./plugins/free-tier";
export { type SignedOffersOptions, signedOffers } from "./plugins/signed-offers";
export type { Usage } from "./usage-meter";
export type { AnyToken, Token } from "./usdc";
export { protect } from "./web";
