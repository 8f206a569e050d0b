export type { Offer } from "@/lib/protocol/x402/offer";
export { type AxiosLike, withPaymentInterceptor } from "./axios";
export { createX402Client, type OfferSource, wrapFetchWithPayment, type X402Client } from "./create-client";
export { X402Error, type X402ErrorCode } from "./errors";
export { paymentOf } from "./present-payment";
export { readOffer } from "./read-offer";
export { decodeReceipt, type Receipt, verifyOffer, verifyReceipt } from "./receipts";
export type { RailSigner } from "./rail-signer";
export type {
  AnyAddress,
  Balance,
  ClientOptions,
  Fetch,
  PaidFetch,
  PaidRequestInit,
  Quote,
  SignedPayment,
  Spending,
  TokenOption,
  Usd,
  Wallet,
} from "./types";
