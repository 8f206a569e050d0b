import type { ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { Timeline, type Step } from "@/components/ui/timeline";
import type { ContractCall } from "./contract-call";
import type { CallFlow } from "./use-contract-call";
import { describeWalletError } from "./wallet-error";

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

export function CallProgress({ call, flow }: { call: ContractCall; flow: CallFlow }): ReactNode {
  const { error, isFetching, refetch } = flow.outcome;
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
    </>
  );
}
