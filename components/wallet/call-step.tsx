import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { CallProgress } from "./call-progress";
import { ConfirmCall } from "./confirm-call";
import type { ContractCall } from "./contract-call";
import { useContractCall, type CallOptions } from "./use-contract-call";

type CallStepProps = CallOptions & {
  call: ContractCall;
  /** Stands in for the button while the call must not be sent. */
  obstacle?: ReactNode;
};

/** One transaction among several in a dialog: its button, and then its progress. */
export function CallStep({ call, obstacle, ...options }: CallStepProps): ReactNode {
  const flow = useContractCall(call, options);
  const failure = flow.outcome.data?.failure;
  if (flow.step === "review") {
    return (
      <>
        {flow.problem && <Notice tone="danger">{flow.problem}</Notice>}
        {obstacle ?? <ConfirmCall call={call} onConfirm={flow.send} />}
      </>
    );
  }
  const back = (
    <Button size="sm" onClick={flow.reset}>
      Try again
    </Button>
  );
  return (
    <>
      <CallProgress call={call} flow={flow} />
      {failure && (
        <Notice tone="danger" actions={back}>
          {failure}
        </Notice>
      )}
    </>
  );
}
