import type { ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Facts } from "@/components/ui/facts";
import { dollars } from "@/components/ui/money";
import { Notice } from "@/components/ui/notice";
import { exactTime } from "@/components/ui/relative-time";
import { isDollar, worthIn } from "@/components/wallet/assets";
import { formatAmount, toUsd } from "@/lib/protocol/money";
import type { BridgeInfo } from "@/lib/protocol/x402/bridge";
import type { Receipt } from "@/lib/protocol/x402/payment";
import { deliveryOf, paysByPermit, type Quote } from "./quote";

function feesOf(quote: Quote): string {
  const { delivery, amount, token, offer } = quote;
  if (!delivery) return "None, and no gas";
  if (isDollar(quote)) {
    const fee =
      toUsd(BigInt(amount), token.decimals) - toUsd(BigInt(delivery.amount), delivery.token.decimals);
    return `${dollars(fee)} for the swap, included. No gas`;
  }
  const info = (offer.extensions as { bridge?: { info: BridgeInfo } } | undefined)?.bridge?.info;
  const share = info ? `${formatAmount(BigInt(info.feeBps), 2)}% for the swap` : "The swap’s fee";
  return `${share}, included at a solver’s rate. No gas`;
}

function trustOf(quote: Quote): string | null {
  const signed = paysByPermit(quote)
    ? "You sign a permit for this amount. It names no recipient, so you trust this instance to pass it on."
    : "You sign a transfer to this instance’s bridge, and trust it to pass that on.";
  if (quote.delivery) return `${signed} If no solver pays the seller, you are refunded without asking.`;
  return paysByPermit(quote) ? signed : null;
}

/** What a signature agrees to and, with a receipt, what was paid. */
export function Terms({ quote, receipt }: { quote: Quote; receipt?: Receipt }): ReactNode {
  const { network, delivery, embargoUntil } = quote;
  const trust = !receipt && trustOf(quote);
  return (
    <div role="group" aria-label={receipt ? "Receipt" : "Terms"} className="flex flex-col gap-4">
      {embargoUntil && !receipt && (
        <Notice tone="warning">
          The answer is sealed until {exactTime(embargoUntil)}. You pay now and get a file that this
          instance’s committee opens then.
        </Notice>
      )}
      <Facts
        facts={{
          [receipt ? "Paid" : delivery ? "You pay" : "Price"]: worthIn(quote.amount, quote),
          Network: (
            <span className="inline-flex flex-wrap items-center justify-end gap-x-2">
              {network.label} {network.local && <TestMoneyBadge />}
            </span>
          ),
          Bridge: delivery ? <Address value={quote.payTo} what="the bridge’s address" /> : null,
          [receipt ? "The seller got" : "The seller gets"]: delivery
            ? `${worthIn(delivery.amount, delivery)} on ${delivery.network.label}`
            : null,
          Recipient: <Address value={deliveryOf(quote).payTo} what="recipient" />,
          Payer: receipt ? <Address value={receipt.payer} what="payer" /> : null,
          Transaction: receipt ? <Address value={receipt.transaction} what="transaction hash" /> : null,
          Fees: feesOf(quote),
        }}
      />
      {trust && <p className="text-xs text-muted">{trust}</p>}
    </div>
  );
}
