import type { ReactNode } from "react";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { SkeletonRows } from "@/components/ui/skeleton";
import type { Order } from "./order";
import { lowFeeWarning, quoteFacts } from "./quote-facts";
import type { LiveQuote } from "./use-quote";

type QuoteViewProps = Pick<Order, "from" | "to" | "ownSolverFee"> & { live: LiveQuote };

export function QuoteView({ live: { quote, secondsLeft, error }, ...terms }: QuoteViewProps): ReactNode {
  if (error) return <Notice tone="danger">{error.message}</Notice>;
  if (!quote) return <SkeletonRows />;
  const warning = lowFeeWarning({ ...terms, quote });
  return (
    <>
      <div role="group" aria-label="Quote" className="rounded-lg border bg-canvas p-3">
        <Facts
          facts={{
            ...quoteFacts({ ...terms, quote }),
            "Quote expires": `In ${secondsLeft} s, and renews itself`,
          }}
        />
      </div>
      {warning && <Notice tone="warning">{warning}</Notice>}
    </>
  );
}
