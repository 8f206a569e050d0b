import { useState, type ReactNode } from "react";
import { NetworkName } from "@/components/api/instance";
import { request } from "@/components/api/request";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { RelativeTime } from "@/components/ui/relative-time";
import type { ProposalView } from "@/lib/features/governance/views";
import { GOVERNANCE_PATH } from "./proposal-draft";

const OUTCOMES = {
  passed: <Badge tone="success">Passed</Badge>,
  lapsed: <Badge>Lapsed</Badge>,
  withdrawn: <Badge>Withdrawn</Badge>,
};

export function ProposalItem({
  proposal,
  threshold,
}: {
  proposal: ProposalView;
  threshold: number;
}): ReactNode {
  const { id, description, network, nonce, status, approvedBy, command, transaction, createdAt } = proposal;
  const [withdrawing, setWithdrawing] = useState(false);
  return (
    <li className="flex flex-col gap-3 p-4 sm:px-5">
      <div className="flex flex-wrap items-center gap-x-3 gap-y-2">
        <div className="min-w-0 grow basis-64">
          <p className="font-medium wrap-anywhere">{description}</p>
          <p className="mt-0.5 text-[13px] text-muted">
            <NetworkName network={network} />, nonce {nonce}, proposed <RelativeTime at={createdAt} />
          </p>
        </div>
        {transaction && <Address value={transaction} what="transaction hash" />}
        {status === "pending" ? (
          <>
            <Badge tone="warning">
              {approvedBy.length} of {threshold} approvals
            </Badge>
            <Button size="sm" onClick={() => setWithdrawing(true)}>
              Withdraw
            </Button>
          </>
        ) : (
          OUTCOMES[status]
        )}
      </div>
      {approvedBy.length > 0 && (
        <p className="flex flex-wrap items-center gap-x-3 gap-y-2 text-[13px]">
          <span className="text-muted">Approved by</span>
          {approvedBy.map((identity) => (
            <Address key={identity} value={identity} what="the member’s identity" />
          ))}
        </p>
      )}
      {status === "pending" && <CodeLine label="What each member’s operator runs" text={command} />}
      {withdrawing && (
        <ConfirmDialog
          title={`Withdraw “${description}”?`}
          description="This instance will not send it. An approval already given stands until its operator runs the same command with --withdraw."
          confirmLabel="Withdraw proposal"
          onConfirm={() => request("DELETE", `${GOVERNANCE_PATH}/${id}`)}
          onClose={() => setWithdrawing(false)}
        />
      )}
    </li>
  );
}
