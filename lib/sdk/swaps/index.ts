export type { SwapQuoteView, SwapStatus, SwapView } from "@/lib/features/swaps/views";
export { type Hook, PERMIT2, type Permit2Request, swapPermitTypedData } from "@/lib/protocol/swaps/permit2";
export { GatewayError } from "../call-gateway";
export { getSwap, quoteSwap, type QuoteParameters, waitForSwap } from "./follow";
export { cancelSwap, refundSwap, requestSwap, SwapError, type SwapId, type SwapOptions } from "./send";
