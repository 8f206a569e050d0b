import type { NetworkView, TokenView } from "@/lib/features/instance/views";
import { formatAmount, parseAmount, toUsd } from "@/lib/protocol/money";
import type { SwapQuoteView } from "@/lib/sdk/swaps";
import { EXIT, Failure, usageError } from "./failure";
import { findNetwork } from "./settings";

type Asset = { network: NetworkView; token: TokenView; isDollar: boolean };

export type Terms = { from: Asset; to: Asset; amount: bigint; quote: SwapQuoteView };

/** Reads `USDC` or `USDC@base-sepolia`. */
export function findAsset(networks: NetworkView[], text: string, usualNetwork?: string): Asset {
  const [name = "", networkName = usualNetwork] = text.toLowerCase().split("@");
  const network = findNetwork(networks, networkName);
  const tokens = [...network.tokens, ...network.floatingTokens];
  const token = tokens.find(({ symbol, address }) =>
    [symbol.toLowerCase(), address.toLowerCase()].includes(name),
  );
  if (token) return { network, token, isDollar: network.tokens.includes(token) };
  throw usageError(
    `${network.name} has no token "${name}". It has ${tokens.map(({ symbol }) => symbol).join(", ")}.`,
  );
}

function sized({ token }: Asset, amount: bigint | string): string {
  return `${formatAmount(BigInt(amount), token.decimals)} ${token.symbol}`;
}

export function describeTerms({ from, to, quote }: Terms): string {
  const fees = BigInt(quote.verificationFee) + BigInt(quote.solverFee);
  return `Pay ${sized(from, quote.total)} on ${from.network.name}, with ${sized(from, fees)} of fees, for ${sized(to, quote.amountOut)} on ${to.network.name}`;
}

/** Between two dollar tokens, all that is lost on the way counts as a fee, a poor rate included. */
export function checkTerms(
  { from, to, amount, quote }: Terms,
  limits: { maxFeePercent: string; minOut: string },
): void {
  const refuse = (why: string): Failure =>
    new Failure("payment_limit_exceeded", `${why} Nothing was sent.`, EXIT.notPaid);
  const worth = (asset: Asset, units: bigint): bigint => toUsd(units, asset.token.decimals);
  const [paid, delivered] = [BigInt(quote.amountIn) + BigInt(quote.solverFee), BigInt(quote.amountOut)];
  const lost =
    from.isDollar && to.isDollar
      ? worth(from, paid) - worth(to, delivered)
      : worth(from, paid - amount + BigInt(quote.verificationFee));
  if (lost * 10_000n > worth(from, amount) * parseAmount(limits.maxFeePercent, 2))
    throw refuse(`The fees are more than ${limits.maxFeePercent}% of the amount (--max-fee).`);
  if (delivered < parseAmount(limits.minOut, to.token.decimals))
    throw refuse(`It delivers less than ${limits.minOut} ${to.token.symbol} (--min-out).`);
}
