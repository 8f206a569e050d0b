import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { request } from "@/components/api/request";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Facts } from "@/components/ui/facts";
import { dollars } from "@/components/ui/money";
import { Notice } from "@/components/ui/notice";
import type { WithdrawalView } from "@/lib/features/metered/views";
import { keyPath } from "./use-keys";

/** Without an amount, all that is not held. */
export type Withdrawal = { network: string; token: string; to: string; amountUsd?: string };

type WithdrawalReviewProps = {
  keyId: string;
  withdrawal: Withdrawal;
  available: bigint;
  onBack: () => void;
  onDone: () => void;
};

/** Says what will be signed, sends it once that is confirmed, and shows the outcome. */
export function WithdrawalReview({
  keyId,
  withdrawal,
  available,
  onBack,
  onDone,
}: WithdrawalReviewProps): ReactNode {
  const network = useInstance().allNetworks.find(({ name }) => name === withdrawal.network);
  const {
    data: sent,
    error,
    isPending,
    mutate,
  } = useMutation({
    mutationFn: () => request<WithdrawalView>("POST", `${keyPath(keyId)}/withdraw`, withdrawal),
  });
  // A failed request may still have been sent, so it is never offered again from the same review.
  const answered = Boolean(sent ?? error);
  const amount = sent?.amountUsd ?? withdrawal.amountUsd;
  return (
    <>
      <Facts
        facts={{
          Amount: amount === undefined ? `Everything (${dollars(available)})` : dollars(amount),
          Token: withdrawal.token,
          Network: network?.label,
          Recipient: <code className="text-xs">{withdrawal.to}</code>,
          Fee: "None. Meterlock pays the gas.",
        }}
      />
      {isPending && <Notice>Waiting for the chain. The withdrawal carries on if you leave this page.</Notice>}
      {error && <Notice tone="danger">{error.message}</Notice>}
      {sent && (
        <Notice tone="success">
          Sent {dollars(sent.amountUsd)} in transaction{" "}
          <Address value={sent.transaction} what="transaction hash" />
        </Notice>
      )}
      <div className="flex justify-end gap-2">
        {!answered && (
          <Button disabled={isPending} onClick={onBack}>
            Back
          </Button>
        )}
        <Button variant="primary" busy={isPending} onClick={answered ? onDone : () => mutate()}>
          {answered ? "Done" : "Withdraw"}
        </Button>
      </div>
    </>
  );
}
