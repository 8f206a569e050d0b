import type { ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { exactTime } from "@/components/ui/relative-time";
import type { Receipt } from "@/lib/protocol/x402/payment";
import { priceOf, type Quote } from "./quote";

/** What a signature agrees to and, with a receipt, what was paid. */
export function Terms({ quote, receipt }: { quote: Quote; receipt?: Receipt }): ReactNode {
  const { network, token, payTo, embargoUntil } = quote;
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
          [receipt ? "Paid" : "Price"]: `${priceOf(quote)} in ${token.symbol}`,
          Network: (
            <span className="inline-flex flex-wrap items-center justify-end gap-x-2">
              {network.label} {network.local && <TestMoneyBadge />}
            </span>
          ),
          Recipient: <Address value={payTo} what="recipient" />,
          Payer: receipt ? <Address value={receipt.payer} what="payer" /> : null,
          Transaction: receipt ? <Address value={receipt.transaction} what="transaction hash" /> : null,
          Fees: "None, and no gas",
        }}
      />
    </div>
  );
}
