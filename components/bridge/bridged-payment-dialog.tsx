import type { ReactNode } from "react";
import { Leg } from "@/components/swaps/leg";
import { Address } from "@/components/ui/address";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { dollars } from "@/components/ui/money";
import { exactTime } from "@/components/ui/relative-time";
import { Timeline, type Step } from "@/components/ui/timeline";
import type { BridgedPaymentView, BridgedStatus, LegView } from "@/lib/features/bridge/views";

/** The states of paying, delivering and refunding. A step that does not apply has none. */
const STATES: Record<BridgedStatus, Step["state"][]> = {
  paying: ["active", "waiting"],
  swapping: ["done", "active"],
  delivered: ["done", "done"],
  refunding: ["done", "failed", "active"],
  refunded: ["done", "failed", "done"],
  failed: ["failed"],
};

function legDetail(leg: LegView): ReactNode {
  return (
    <>
      <Leg {...leg} /> {leg.transaction && <Address value={leg.transaction} what="transaction hash" />}
    </>
  );
}

function stepsOf({ status, source, target, refundTransaction, byFloat }: BridgedPaymentView): Step[] {
  return [
    {
      title: "The buyer pays the bridge",
      detail: status === "failed" ? "No money was taken." : legDetail(source),
    },
    {
      title: byFloat ? "The operator’s float pays the seller" : "A solver pays the seller",
      detail: legDetail(target),
    },
    { title: "The buyer is refunded", detail: legDetail({ ...source, transaction: refundTransaction }) },
  ].flatMap((step, index) => {
    const state = STATES[status][index];
    return state ? [{ ...step, state }] : [];
  });
}

export function BridgedPaymentDialog({
  payment,
  onClose,
}: {
  payment: BridgedPaymentView;
  onClose: () => void;
}): ReactNode {
  return (
    <Dialog
      title={`Bridged payment of ${dollars(payment.amountUsd)}`}
      description={exactTime(payment.createdAt)}
      onClose={onClose}
    >
      <Timeline label="Steps of the payment" steps={stepsOf(payment)} />
      <hr />
      <Facts
        facts={{
          Buyer: <Address value={payment.payer} what="buyer" />,
          Seller: <Address value={payment.payTo} what="seller" />,
          "Buyer’s fee": dollars(payment.feeUsd),
          Trust: payment.byFloat ? "The buyer trusts the operator, whose own wallets carry it" : null,
          Swap: payment.requestId && <Address value={payment.requestId} what="request id" />,
        }}
      />
    </Dialog>
  );
}
