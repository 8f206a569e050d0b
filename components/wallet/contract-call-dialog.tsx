import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Notice } from "@/components/ui/notice";
import { CallFacts } from "./call-facts";
import { CallProgress } from "./call-progress";
import { ConfirmCall } from "./confirm-call";
import type { ContractCall } from "./contract-call";
import { useContractCall } from "./use-contract-call";

export function ContractCallDialog({
  call,
  onClose,
}: {
  call: ContractCall;
  onClose: () => void;
}): ReactNode {
  const flow = useContractCall(call);
  const outcome = flow.outcome.data;
  return (
    <Dialog title={call.title} description={call.description} onClose={onClose}>
      <CallFacts call={call} />
      {flow.step === "review" ? (
        <>
          {flow.problem && <Notice tone="danger">{flow.problem}</Notice>}
          <ConfirmCall call={call} onConfirm={flow.send} />
        </>
      ) : (
        <CallProgress call={call} flow={flow} />
      )}
      {outcome && (
        <>
          <Notice tone={outcome.failure ? "danger" : "success"}>{outcome.failure ?? call.done}</Notice>
          <Button variant="primary" className="self-end" onClick={onClose}>
            Done
          </Button>
        </>
      )}
    </Dialog>
  );
}
