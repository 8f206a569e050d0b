import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Money } from "@/components/ui/money";
import { Notice } from "@/components/ui/notice";
import { toast } from "@/components/ui/toast";
import { TransactionHash } from "@/components/ui/transaction-hash";
import type { DepositView } from "@/lib/protocol/shielded/api";

type OfDeposit = { deposit: DepositView };

export function DepositState({ deposit: { approval, decision, exited } }: OfDeposit): ReactNode {
  if (exited) return <Badge>Taken back</Badge>;
  if (decision && decision !== approval)
    return <Badge tone="warning">{decision === "approved" ? "Approving…" : "Excluding…"}</Badge>;
  if (approval === "pending") return <Badge tone="warning">Waiting</Badge>;
  return approval === "approved" ? (
    <Badge tone="success">Approved</Badge>
  ) : (
    <Badge tone="danger">Excluded</Badge>
  );
}

export function Depositor({ deposit: { depositor } }: OfDeposit): ReactNode {
  return depositor ? <Address value={depositor} /> : "A paid request";
}

/** `path` is the pool's, among the admin's routes. */
export function DepositDialog({
  path,
  deposit,
  onClose,
}: OfDeposit & { path: string; onClose: () => void }): ReactNode {
  const decide = useMutation({
    mutationFn: (approved: boolean) => request("PUT", `${path}/deposits/${deposit.index}`, { approved }),
    onSuccess(_, approved) {
      toast(`Deposit ${deposit.index} will be ${approved ? "approved" : "excluded"} within a few blocks`);
      onClose();
    },
  });
  const intended = deposit.decision ?? deposit.approval;
  return (
    <Dialog
      title={`Deposit ${deposit.index}`}
      description="Excluding it stops what is left of it being spent in private. You cannot see whether any is left."
      onClose={onClose}
    >
      <Facts
        facts={{
          State: <DepositState deposit={deposit} />,
          From: <Depositor deposit={deposit} />,
          Amount: <Money usd={deposit.amountUsd} />,
          Transaction: <TransactionHash value={deposit.transaction} />,
        }}
      />
      {decide.error && <Notice tone="danger">{decide.error.message}</Notice>}
      {!deposit.exited && (
        <div className="flex justify-end gap-2">
          {intended !== "excluded" && (
            <Button variant="danger" busy={decide.isPending} onClick={() => decide.mutate(false)}>
              Exclude
            </Button>
          )}
          {intended !== "approved" && (
            <Button variant="primary" busy={decide.isPending} onClick={() => decide.mutate(true)}>
              Approve
            </Button>
          )}
        </div>
      )}
    </Dialog>
  );
}
