import type { ReactNode } from "react";
import { describeSubscription } from "@/components/apis/charging";
import { Address } from "@/components/ui/address";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Facts } from "@/components/ui/facts";
import { dollars } from "@/components/ui/money";
import { Notice } from "@/components/ui/notice";
import { exactTime } from "@/components/ui/relative-time";
import { isDollar, worthIn } from "@/components/wallet/assets";
import { formatAmount, toUsd } from "@/lib/protocol/money";
import { familyOf } from "@/lib/protocol/rail-family";
import type { BridgeInfo } from "@/lib/protocol/x402/bridge";
import type { Receipt } from "@/lib/protocol/x402/payment";
import {
  chargesByUse,
  deliveryOf,
  extensionOf,
  mayNeedGas,
  paysByPermit,
  paysOverPermit2,
  subscriptionOf,
  type Quote,
} from "./quote";

function feesOf(quote: Quote): string {
  const { delivery, amount, token } = quote;
  if (mayNeedGas(quote)) return "None, but approving Permit2 takes gas";
  if (!delivery) return "None, and no gas";
  if (isDollar(quote)) {
    const fee =
      toUsd(BigInt(amount), token.decimals) - toUsd(BigInt(delivery.amount), delivery.token.decimals);
    return `${dollars(fee)} for the swap, included. No gas`;
  }
  const info = extensionOf<BridgeInfo>(quote, "bridge");
  const share = info ? `${formatAmount(BigInt(info.feeBps), 2)}% for the swap` : "The swap’s fee";
  return `${share}, included at a solver’s rate. No gas`;
}

function trustOf(quote: Quote): string | null {
  if (chargesByUse(quote))
    return "You sign for the most, and are charged for what the seller says the call used.";
  if (paysOverPermit2(quote) && !quote.delivery)
    return "You sign through Permit2, for this amount and this recipient only.";
  if (quote.delivery && familyOf(quote.delivery.network.id) !== familyOf(quote.network.id))
    return "You pay the operator’s own wallet. No contract holds the money: you trust the operator to pay the seller or to refund you.";
  const signed = paysByPermit(quote)
    ? "You sign a permit for this amount. It names no recipient, so you trust this instance to pass it on."
    : "You sign a transfer to this instance’s bridge, and trust it to pass that on.";
  if (quote.delivery) return `${signed} If no solver pays the seller, you are refunded without asking.`;
  return paysByPermit(quote) ? signed : null;
}

/** What a signature agrees to and, with a receipt, what was paid. */
export function Terms({ quote, receipt }: { quote: Quote; receipt?: Receipt }): ReactNode {
  const { network, delivery, embargoUntil } = quote;
  const subscription = subscriptionOf(quote);
  const byUse = chargesByUse(quote);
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
          [receipt ? "Paid" : delivery ? "You pay" : byUse ? "At most" : "Price"]: worthIn(
            byUse && receipt ? receipt.amount : quote.amount,
            quote,
          ),
          "Signed for": byUse && receipt ? `Up to ${worthIn(quote.amount, quote)}` : null,
          [receipt ? "Bought" : "Buys"]: subscription ? describeSubscription(subscription) : null,
          Plan: subscription?.plan ?? null,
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
          Transaction: receipt?.transaction ? (
            <Address value={receipt.transaction} what="transaction hash" />
          ) : null,
          Fees: feesOf(quote),
        }}
      />
      {trust && <p className="text-xs text-muted">{trust}</p>}
    </div>
  );
}
