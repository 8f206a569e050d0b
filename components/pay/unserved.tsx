import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { Notice } from "@/components/ui/notice";
import type { PurchaseState } from "./purchase";
import { costOf } from "./quote";
import type { SignedPayment } from "./sign-payment";
import { Terms } from "./terms";
import type { Purchase } from "./use-purchase";

type Props<Step> = { purchase: Purchase; state: Extract<PurchaseState, { step: Step }> };

/** The paywall never said what became of the payment. */
export function Undecided({ purchase, state: { payment, problem, expired } }: Props<"undecided">): ReactNode {
  return (
    <>
      <Terms quote={payment.quote} />
      <Notice tone="warning" actions={<Retry purchase={purchase} payment={payment} canGiveUp={expired} />}>
        {problem} Your signed payment may have been charged. Trying again sends the same one, which cannot be
        charged twice.
      </Notice>
    </>
  );
}

/** The paywall answered the payment with an error and no receipt. */
export function Failed({ purchase, state: { payment, answer, charged } }: Props<"failed">): ReactNode {
  const [now] = useState(Date.now);
  const canGiveUp = charged ?? now > payment.expiresAt;
  return (
    <Notice tone="danger" actions={<Retry purchase={purchase} payment={payment} canGiveUp={canGiveUp} />}>
      The API answered with an error ({answer.status}).{" "}
      {charged === false && "You were not charged. Trying again needs no new signature."}
      {charged === true &&
        "Your payment is settled and still owed an answer. Trying again costs nothing more."}
      {charged === null && "An error is not charged for. Trying again sends the same payment."}
    </Notice>
  );
}

/** `canGiveUp` only once nothing more can be charged, so that two payments are never open together. */
type RetryProps = { purchase: Purchase; payment: SignedPayment; canGiveUp: boolean };

function Retry({ purchase, payment, canGiveUp }: RetryProps): ReactNode {
  const [asking, setAsking] = useState(false);
  return (
    <>
      <Button size="sm" onClick={() => purchase.presentAgain(payment)}>
        Try again
      </Button>
      {canGiveUp && (
        <Button size="sm" onClick={() => setAsking(true)}>
          Give up
        </Button>
      )}
      {asking && (
        <ConfirmDialog
          title={`Give up this payment of ${costOf(payment.quote)}?`}
          description="If it was charged, it is not refunded, and its answer can no longer be fetched."
          confirmLabel="Give up"
          onConfirm={async () => purchase.giveUp(payment)}
          onClose={() => setAsking(false)}
        />
      )}
    </>
  );
}
