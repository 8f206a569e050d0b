import { formatAmount, formatUsd, parseUsd, USD_DECIMALS } from "@/lib/protocol/money";
import { readUsd } from "./check-options";
import { X402Error } from "./errors";
import type { ClientOptions, Quote, Spending } from "./types";

/** Ends a hold, counting this many of its base units as spent. Only the first call counts. */
export type EndHold = (charged: bigint) => void;

export type Budget = {
  /** Why a limit forbids this quote now, if one does. */
  refusal: (quote: Quote) => X402Error | undefined;
  /** Checks and holds with no await between the two, so parallel calls cannot pass a limit. */
  hold: (quote: Quote) => EndHold;
  spending: () => Spending;
};

export function createBudget(options: ClientOptions): Budget {
  const most = readUsd("maxPerPaymentUsd", options.maxPerPaymentUsd);
  const total = readUsd("budgetUsd", options.budgetUsd);
  let [spent, held] = [0n, 0n];

  const refusal: Budget["refusal"] = ({ usd, asset, network }) => {
    if (most === undefined && total === undefined) return undefined;
    if (usd === null)
      return new X402Error(
        "UNKNOWN_TOKEN",
        `The worth of ${asset} on ${network} is unknown, so limits cannot count it. If you trust it, list it in tokens.`,
      );
    const cost = parseUsd(usd);
    const price = `This costs ${formatUsd(cost)}`;
    if (most !== undefined && cost > most)
      return new X402Error("PAYMENT_LIMIT_EXCEEDED", `${price}; the most per payment is ${formatUsd(most)}.`);
    if (total !== undefined && spent + held + cost > total)
      return new X402Error(
        "BUDGET_EXCEEDED",
        `${price}. Of the budget of ${formatUsd(total)}, ${formatUsd(spent)} is spent and ${formatUsd(held)} is held.`,
      );
    return undefined;
  };

  return {
    refusal,
    hold: (quote) => {
      const error = refusal(quote);
      if (error) throw error;
      const [usd, amount] = [parseUsd(quote.usd ?? 0), BigInt(quote.amount)];
      let open = true;
      held += usd;
      return (charged) => {
        if (!open) return;
        open = false;
        held -= usd;
        spent += charged >= amount ? usd : (usd * charged + amount - 1n) / amount;
      };
    },
    spending: () => ({
      spentUsd: formatAmount(spent, USD_DECIMALS),
      heldUsd: formatAmount(held, USD_DECIMALS),
      remainingUsd: total === undefined ? null : formatAmount(total - spent - held, USD_DECIMALS),
    }),
  };
}
