import type { ReactNode } from "react";
import { Address } from "@/components/ui/address";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { CallProgress } from "./call-progress";
import { coins } from "./coins";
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
