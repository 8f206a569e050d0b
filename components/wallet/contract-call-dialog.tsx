import type { ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { Timeline, type Step } from "@/components/ui/timeline";
import { coins } from "./coins";
import { ConfirmCall } from "./confirm-call";
import type { ContractCall } from "./contract-call";
import { useContractCall, type CallFlow } from "./use-contract-call";
import { describeWalletError } from "./wallet-error";

export function ContractCallDialog({
  call,
  onClose,
}: {
  call: ContractCall;
  onClose: () => void;
}): ReactNode {
  const flow = useContractCall(call);
  const { name, address, network } = call.contract;
  return (
    <Dialog title={call.title} description={call.description} onClose={onClose}>
      <Facts
        facts={{
          ...call.facts,
          "You send": call.wei === "0" ? "Only gas" : `${coins(BigInt(call.wei), network)}, plus gas`,
          Network: (
            <>
              {network.label} {network.local && <TestMoneyBadge />}
            </>
          ),
          Contract: (
            <>
              {name} <Address value={address} what="the contract’s address" />
            </>
          ),
          From: <Address value={call.from} what="your address" />,
        }}
      />
      {flow.step === "review" ? (
        <>
          {flow.problem && <Notice tone="danger">{flow.problem}</Notice>}
          <ConfirmCall call={call} onConfirm={flow.send} />
        </>
      ) : (
        <Progress call={call} flow={flow} onClose={onClose} />
      )}
    </Dialog>
  );
}

function stepsOf({ contract }: ContractCall, { step, transaction, outcome }: CallFlow): Step[] {
  const decided = outcome.data?.failure ? "failed" : "done";
  return [
    { title: `Connect to ${contract.network.label}`, state: step === "switching" ? "active" : "done" },
    {
      title: "Confirm in your wallet",
      state: step === "sent" ? "done" : step === "confirming" ? "active" : "waiting",
    },
    {
      title: "Wait for a block",
      state: outcome.data ? decided : transaction ? "active" : "waiting",
      detail: transaction && <Address value={outcome.data?.transaction ?? transaction} what="transaction" />,
    },
  ];
}

type ProgressProps = { call: ContractCall; flow: CallFlow; onClose: () => void };

function Progress({ call, flow, onClose }: ProgressProps): ReactNode {
  const { data, error, isFetching, refetch } = flow.outcome;
  const checkAgain = (
    <Button size="sm" busy={isFetching} onClick={() => void refetch()}>
      Check again
    </Button>
  );
  return (
    <>
      <Timeline label="Steps" steps={stepsOf(call, flow)} />
      {error && (
        <Notice tone="warning" actions={checkAgain}>
          The transaction was sent, but its outcome is not known yet. {describeWalletError(error)}
        </Notice>
      )}
      {data && (
        <>
          <Notice tone={data.failure ? "danger" : "success"}>{data.failure ?? call.done}</Notice>
          <Button variant="primary" className="self-end" onClick={onClose}>
            Done
          </Button>
        </>
      )}
    </>
  );
}
