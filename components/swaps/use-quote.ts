import { skipToken, useQuery } from "@tanstack/react-query";
import { requestRaw } from "@/components/api/request";
import { useNow } from "@/components/ui/use-now";
import type { SwapQuoteView } from "@/lib/features/swaps/views";

export type QuoteRequest = Pick<
  SwapQuoteView,
  "fromNetwork" | "toNetwork" | "tokenIn" | "tokenOut" | "amountIn"
>;

/** `quote` is there only while it holds. Without it and without an `error`, one is on its way. */
export type LiveQuote = { quote?: SwapQuoteView; secondsLeft: number; error: Error | null };

const REFRESH_MS = 10_000;

async function fetchQuote({
  amountIn,
  ...pair
}: QuoteRequest): Promise<{ quote: SwapQuoteView; lifeMs: number }> {
  const response = await requestRaw("POST", "/v1/swaps/quote", { ...pair, amount: amountIn });
  const quote = (await response.json()) as SwapQuoteView;
  // By the server's clock, since this device's may be off by more than a quote lasts.
  const now = Date.parse(response.headers.get("date") ?? "") || Date.now();
  return { quote, lifeMs: Date.parse(quote.expiresAt) - now };
}

/** A quote that is asked for again before it expires. */
export function useQuote(wanted: QuoteRequest | undefined): LiveQuote {
  const now = useNow(1_000);
  const request = wanted && {
    fromNetwork: wanted.fromNetwork,
    toNetwork: wanted.toNetwork,
    tokenIn: wanted.tokenIn,
    tokenOut: wanted.tokenOut,
    amountIn: wanted.amountIn,
  };
  const { data, dataUpdatedAt, error } = useQuery({
    queryKey: ["swap-quote", request],
    queryFn: request ? () => fetchQuote(request) : skipToken,
    refetchInterval: REFRESH_MS,
  });
  const secondsLeft = data ? Math.floor((data.lifeMs - Math.max(0, now - dataUpdatedAt)) / 1000) : 0;
  return { quote: secondsLeft > 0 && !error ? data?.quote : undefined, secondsLeft, error };
}
