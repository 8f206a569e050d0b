import { zeroAddress } from "viem";
import type { PoolView } from "@/lib/protocol/shielded/api";
import { quoteContext } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { parseLink, parseQuote, type PoolQuote } from "@/lib/protocol/shielded/strings";
import { readAmount, showAmount, unitsOf } from "./check-input";
import { checkCovers } from "./claim";
import { confirm, spent } from "./confirm";
import { deposit, type KeepLink, keepNewLink } from "./fund";
import { relay } from "./gateway";
import { awaitSpendable, locate, type Position } from "./holding";
import { openPool } from "./pool";
import { loadProver, proveSpend } from "./prove";
import { expiryOf, stateOf } from "./request";
import { remainingIn, type Trail } from "./trail";
import type { Funder, Payment, ProvingOptions } from "./types";

export type PayOptions = ProvingOptions & {
  quote: string;
  /** The link to pay from. Give the same one on a retry. */
  link?: string;
  /** Funds the link with the quote's amount, unless it is funded. */
  from?: Funder;
  /** Without `link`, this is given the new one before it is funded. */
  onLink?: KeepLink;
  /** Refuses a quote for more, in dollars. */
  maxAmountUsd?: string | number;
};

/** Pays a quote. The pool takes each quote once, so a retry cannot pay twice, and with the same link it funds once. */
export async function paySPR(options: PayOptions): Promise<Payment> {
  const { from } = options;
  const quote = parseQuote(options.quote);
  if (options.link === undefined && !from)
    throw new ShieldedError("invalid_options", "Give a link to pay from, or a key or wallet as `from`.");
  const view = await openPool(options, quote);
  const amount = readAmount({ amount: quote.amount }, view);
  checkPrice(options, view, amount);

  const { quoteId, status } = await stateOf(options, view, quote);
  if (status === "expired")
    throw new ShieldedError(
      "quote_expired",
      `This quote expired at ${expiryOf(quote).toISOString()}. Ask the seller for another.`,
    );
  if (status === "paid" && options.link === undefined) throw alreadyPaid();
  // Fails now, and not once the link is funded.
  if (status === "open") await loadProver(options);

  const link = options.link ?? (await keepNewLink(options, view));
  const held = parseLink(link);
  if (held.chainId !== quote.chainId || held.pool !== quote.pool)
    throw new ShieldedError("wrong_pool", "The link and the quote are for different pools.");
  let position = await locate(options, view, held);
  if (status === "paid") {
    const paying = payingTrail(position, quote);
    if (!paying) throw alreadyPaid();
    return { quoteId, transaction: null, link, change: remainingIn(paying) };
  }

  const mustFund = from !== undefined && !position.trails.some((trail) => trail.deposit.value >= amount);
  if (mustFund) {
    await deposit({ ...options, from }, view, held, amount);
    position = await locate(options, view, held);
  }
  const spendable = await awaitSpendable(options, position, "link", mustFund);
  checkCovers(spendable, amount);

  const { precommitment, expiresAt } = quote;
  const context = quoteContext(quote, quote);
  const spend = await proveSpend(options, spendable, amount, context);
  const body = { spend, quote: { precommitment, amount, expiresAt } };
  const transaction = await relay(options, view.network, "payments", body);
  await confirm(options, transaction, spent(held.pool, spend.nullifier, context));
  return { quoteId, transaction, link, change: spendable.trail.note.value - amount };
}

function checkPrice({ maxAmountUsd }: PayOptions, view: PoolView, amount: bigint): void {
  if (maxAmountUsd === undefined) return;
  const most = unitsOf(maxAmountUsd, view);
  if (amount > most)
    throw new ShieldedError(
      "invalid_amount",
      `The quote asks for ${showAmount(amount, view)}, and the most allowed is ${showAmount(most, view)}.`,
    );
}

/** A payment adds the buyer's change to the tree, and the seller's note right after it. */
function payingTrail({ feed, trails }: Position, quote: PoolQuote): Trail | undefined {
  const notes = feed
    .findDeposits(quote.precommitment)
    .filter(({ depositor, value }) => depositor === zeroAddress && value === quote.amount);
  return trails.find(({ spends }) =>
    spends.some((spend) => notes.some(({ leafIndex }) => leafIndex === spend.leafIndex + 1)),
  );
}

function alreadyPaid(): ShieldedError {
  return new ShieldedError("quote_paid", "This quote has already been paid. Nothing was spent now.");
}
