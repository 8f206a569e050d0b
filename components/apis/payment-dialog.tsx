import type { ReactNode } from "react";
import { NetworkName } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { exactTime } from "@/components/ui/relative-time";
import { Timeline, type Step } from "@/components/ui/timeline";
import type { PaymentView } from "@/lib/features/facilitator/views";
import { usePaymentAmount } from "./payment-amount";

function outcome({ status, reason, settledAt }: PaymentView): Step {
  switch (status) {
    case "claimed":
      return {
        title: "Waiting for your origin",
        state: "active",
        detail: "Nothing is charged until it answers.",
      };
    case "settling":
      return { title: "Settling on chain", state: "active" };
    case "settled":
      return { title: "Settled on chain", state: "done", detail: settledAt && exactTime(settledAt) };
    case "released":
      if (reason === "nothing_used")
        return { title: "The call used nothing, so nothing was charged", state: "done" };
      return { title: "The call failed, so nothing was charged", state: "failed", detail: reason };
    case "failed":
      return { title: "Settlement failed", state: "failed", detail: reason };
  }
}

export function PaymentDialog({
  payment,
  onClose,
}: {
  payment: PaymentView;
  onClose: () => void;
}): ReactNode {
  const { amount, most } = usePaymentAmount(payment);
  const verified: Step = {
    title: "Signature and funds verified",
    state: "done",
    detail: exactTime(payment.createdAt),
  };
  return (
    <Dialog title={`Payment of ${amount}`} description={payment.resource} onClose={onClose}>
      <Timeline label="Steps of the payment" steps={[verified, outcome(payment)]} />
      <hr />
      <Facts
        facts={{
          "Charged by use": most ? `${amount} of up to ${most}` : null,
          Buyer: <Address value={payment.payer} what="buyer" />,
          "Paid to": <Address value={payment.payTo} what="recipient" />,
          Network: <NetworkName network={payment.network} />,
          Token: <Address value={payment.asset} what="token address" />,
          Transaction: payment.transaction ? (
            <Address value={payment.transaction} what="transaction hash" />
          ) : null,
        }}
      />
    </Dialog>
  );
}
