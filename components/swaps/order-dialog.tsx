import type { ReactNode } from "react";
import type { Hex } from "viem";
import { useConfig } from "wagmi";
import { Address } from "@/components/ui/address";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { ApprovedCall } from "@/components/wallet/approved-call";
import { tokenAmount } from "@/components/wallet/assets";
import { approvalOf, hasSameTerms, readRequestId, requestCall, totalOf, type Order } from "./order";
import { lowFeeWarning, quoteFacts } from "./quote-facts";
import { SignPermit } from "./sign-permit";
import { useQuote } from "./use-quote";

type OrderDialogProps = {
  order: Order;
  onChange: (order: Order) => void;
  onRequested: (requestId: Hex) => void;
  onClose: () => void;
};

/** Keeps a swap's terms in view through each of its signatures. */
export function OrderDialog({ order, onChange, onRequested, onClose }: OrderDialogProps): ReactNode {
  const config = useConfig();
  const { quote, secondsLeft, error } = useQuote(order.quote);
  const holds = quote !== undefined && hasSameTerms(order, quote);
  const call = requestCall(order);
  const warning = lowFeeWarning(order);

  function staleQuote(): ReactNode {
    if (!quote)
      return (
        <Notice tone="warning">The quote no longer holds. {error?.message ?? "Asking for a new one."}</Notice>
      );
    const renewed = { ...order, quote, signature: undefined };
    const accept = (
      <Button size="sm" onClick={() => onChange(renewed)}>
        Use the new quote
      </Button>
    );
    return (
      <Notice tone="warning" actions={accept}>
        The quote has changed: {tokenAmount(totalOf(renewed), order.from.token)} now delivers{" "}
        {tokenAmount(quote.amountOut, order.to.token)}.
      </Notice>
    );
  }

  const obstacle = holds ? undefined : staleQuote();
  // A permit's deadline counts from its quote, so it is signed with the newest one.
  const signPermit = (
    <SignPermit order={holds ? { ...order, quote } : order} obstacle={obstacle} onSigned={onChange} />
  );
  return (
    <Dialog
      title={call.title}
      description="If no solver fills it, you can cancel and get everything back but the gas."
      onClose={onClose}
    >
      <Facts
        facts={{
          ...quoteFacts(order),
          Recipient: <Address value={order.recipient} what="recipient" />,
          Router: (
            <>
              {order.from.network.local && <TestMoneyBadge />}{" "}
              <Address value={order.quote.router} what="the router’s address" />
            </>
          ),
          "Quote expires": holds ? `In ${secondsLeft} s, and renews itself` : "Expired",
        }}
      />
      {warning && <Notice tone="warning">{warning}</Notice>}
      <ApprovedCall
        id={`swap.${order.id}`}
        approval={approvalOf(order)}
        call={call}
        obstacle={obstacle}
        preparation={order.method === "permit2" && !order.signature ? signPermit : undefined}
        onMined={async (transaction) => onRequested(await readRequestId(config, order, transaction))}
      />
    </Dialog>
  );
}
