import type { Hex } from "viem";
import type { SwapQuoteView, SwapView } from "@/lib/features/swaps/views";
import { callGateway, GatewayError } from "../call-gateway";
import { poll, type PollOptions } from "../poll";

/** A token is a symbol or an address. `amount` is in base units of `tokenIn`. */
export type QuoteParameters = {
  fromNetwork: string;
  tokenIn: string;
  toNetwork: string;
  tokenOut: string;
  amount: bigint;
};

/** The best offer of the solvers of the gateway at `url`. It reserves nothing. */
export function quoteSwap(url: string, parameters: QuoteParameters): Promise<SwapQuoteView> {
  return callGateway(url, "/v1/swaps/quote", { json: { ...parameters, amount: String(parameters.amount) } });
}

export function getSwap(url: string, requestId: Hex): Promise<SwapView> {
  return callGateway(url, `/v1/swaps/${encodeURIComponent(requestId)}`);
}

/** Waits until the recipient is paid, or the swap can be refunded or has been. */
export function waitForSwap(url: string, requestId: Hex, options?: PollOptions): Promise<SwapView> {
  return poll(async () => {
    const swap = await getSwap(url, requestId).catch((error: unknown) => {
      // The gateway knows a swap only once its block is confirmed, and may restart meanwhile.
      if (error instanceof GatewayError && ["not_found", "unreachable"].includes(error.code)) return null;
      throw error;
    });
    if (!swap || swap.status === "requested") return null;
    return swap.status === "cancelling" && !swap.refundableAt ? null : swap;
  }, options);
}
