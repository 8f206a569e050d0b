import type { ReactNode } from "react";
import { encodeFunctionData } from "viem";
import { readContract } from "viem/actions";
import { useSession } from "@/components/api/use-session";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import { Timeline, type Step } from "@/components/ui/timeline";
import { coins } from "@/components/wallet/coins";
import type { Contract } from "@/components/wallet/contract-call";
import { useReview } from "@/components/wallet/contract-calls";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import type { RequestView } from "@/lib/features/requests/views";
import { billingAbi } from "@/lib/protocol/billing-abi";
import { describeCondition } from "./describe-condition";

type RequestProps = { sender: Contract; request: RequestView };

type RequestDialogProps = RequestProps & {
  /** The contract through which the account can claim the change, if it can. */
  claimFrom: Contract | undefined;
  onClose: () => void;
  children: ReactNode;
};

function stepsOf({
  requester,
  block,
  createdAt,
  transaction,
  condition,
  status,
  answerTransaction,
}: RequestView): Step[] {
  const asked = (
    <>
      By <Address value={requester} /> <RelativeTime at={createdAt} />, in{" "}
      <Address value={transaction} what="transaction" />
    </>
  );
  const due = condition
    ? `Due at ${describeCondition(condition)}, once that is confirmed.`
    : "Due once its block is confirmed.";
  return [
    { title: `Requested in block ${block}`, state: "done", detail: asked },
    { title: "The committee signs", state: status === "waiting" ? "active" : "done", detail: due },
    {
      title: "The answer goes on chain",
      state: answerTransaction ? "done" : status === "sent" ? "active" : "waiting",
      detail: answerTransaction && <Address value={answerTransaction} what="the answer’s transaction" />,
    },
  ];
}

export function RequestDialog({
  sender,
  request,
  claimFrom,
  onClose,
  children,
}: RequestDialogProps): ReactNode {
  return (
    <Dialog
      title={`Request ${request.requestId}`}
      description={`${sender.name} on ${sender.network.label}`}
      onClose={onClose}
    >
      <Timeline label="Steps" steps={stepsOf(request)} />
      {request.status === "callback_failed" && <RetryCallback sender={sender} request={request} />}
      {claimFrom && request.answerTransaction && (
        <ClaimChange sender={sender} request={request} from={claimFrom} />
      )}
      {children}
    </Dialog>
  );
}

function RetryCallback({ sender, request: { requestId } }: RequestProps): ReactNode {
  const review = useReview();
  const retry = (): void =>
    review({
      title: `Retry the callback of request ${requestId}`,
      description: "The receiver is called again with the stored answer. Anyone may do this.",
      confirmLabel: "Retry callback",
      done: "The receiver took the answer.",
      contract: sender,
      data: encodeFunctionData({ abi: billingAbi, functionName: "retryCallback", args: [BigInt(requestId)] }),
    });
  return (
    <Notice
      tone="warning"
      actions={
        <Button size="sm" onClick={retry}>
          Retry callback
        </Button>
      }
    >
      The receiving contract’s callback failed. The answer is stored, so nothing is lost.
    </Notice>
  );
}

function ClaimChange({ sender, request: { requestId }, from }: RequestProps & { from: Contract }): ReactNode {
  const { address } = useSession();
  const review = useReview();
  const id = BigInt(requestId);
  const change = useChainQuery(sender, ["change", requestId], (client) =>
    readContract(client, { address: sender.address, abi: billingAbi, functionName: "changeOf", args: [id] }),
  );
  if (change.error)
    return <Notice tone="warning">The change could not be read. {change.error.message}</Notice>;
  if (!change.data) return null;
  const amount = coins(change.data, sender.network);
  const claim = (): void =>
    review({
      title: `Claim the change of request ${requestId}`,
      description: "What the answer did not cost goes back to your wallet.",
      confirmLabel: "Claim change",
      done: "The change is in your wallet.",
      facts: { "You receive": amount },
      contract: from,
      data: encodeFunctionData({ abi: billingAbi, functionName: "claimChange", args: [id, address] }),
    });
  return (
    <Notice
      actions={
        <Button size="sm" onClick={claim}>
          Claim change
        </Button>
      }
    >
      {amount} of the fee was not used.
    </Notice>
  );
}
