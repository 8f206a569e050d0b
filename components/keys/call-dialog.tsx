import type { ReactNode } from "react";
import { NetworkName } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Dialog } from "@/components/ui/dialog";
import { dollars } from "@/components/ui/money";
import { exactTime } from "@/components/ui/relative-time";
import { Timeline, type Step } from "@/components/ui/timeline";
import { TransactionHash } from "@/components/ui/transaction-hash";
import type { CallView } from "@/lib/features/metered/views";

function signed({ amountUsd, swapFeeUsd, payTo, network }: CallView): Step {
  const detail = payTo && network && (
    <>
      To <Address value={payTo} what="recipient" /> on <NetworkName network={network} />
      {swapFeeUsd > 0 && <p>It needed a swap, whose fee of {dollars(swapFeeUsd)} is included.</p>}
    </>
  );
  return { title: `Held ${dollars(amountUsd)} and signed`, state: "done", detail };
}

function answered({ status, error, durationMs }: CallView): Step {
  if (status === null) return { title: "Waiting for the answer", state: "active" };
  return {
    title: error ? `Meterlock answered ${status}: ${error}` : `The API answered ${status}`,
    state: status < 400 ? "done" : "failed",
    detail: durationMs !== null && `After ${durationMs} ms`,
  };
}

function settled({ payment, transaction }: CallView): Step {
  if (payment === "held") {
    return {
      title: "Waiting for the chain",
      state: "active",
      detail: "The amount stays held until the signature is used or expires.",
    };
  }
  if (payment === "released") return { title: "Released, and nothing was charged", state: "done" };
  return {
    title: "Settled on chain",
    state: "done",
    detail: transaction && <TransactionHash value={transaction} />,
  };
}

export function CallDialog({ call, onClose }: { call: CallView; onClose: () => void }): ReactNode {
  const received: Step = { title: "Received", state: "done", detail: exactTime(call.createdAt) };
  const steps = call.payment
    ? [received, signed(call), answered(call), settled(call)]
    : [received, answered(call)];
  return (
    <Dialog
      title={call.payment ? `Call for ${dollars(call.amountUsd)}` : "Call with no payment"}
      description={`${call.method} ${call.url}`}
      onClose={onClose}
    >
      <Timeline label="Steps of the call" steps={steps} />
    </Dialog>
  );
}
