import { useState, type ReactNode } from "react";
import type { Hex } from "viem";
import { useSession } from "@/components/api/use-session";
import { Dialog } from "@/components/ui/dialog";
import { ApprovedCall } from "@/components/wallet/approved-call";
import { CallFacts } from "@/components/wallet/call-facts";
import { CallStep } from "@/components/wallet/call-step";
import { toCall, type CallDraft, type ContractCall } from "@/components/wallet/contract-call";
import { tabSlot } from "@/components/wallet/tab-storage";
import { useTabState } from "@/components/wallet/use-tab-state";
import type { TokenView } from "@/lib/features/instance/views";

/** What the contract must first be allowed to take. */
type Takes = { token: TokenView; units: string };

/** A call that only starts something, so it has no `done`: the page goes on to follow it. */
export type TrackedDraft = Omit<CallDraft, "done"> & { takes?: Takes };

type Order = { id: string; call: ContractCall; takes?: Takes };

/** The page takes over once the wallet has sent the call, or else once the chain has accepted it. */
type HandOver = {
  onSent?: (transaction: Hex, call: ContractCall) => void;
  onMined?: (transaction: Hex, call: ContractCall) => Promise<void>;
};

type TrackedCall = {
  review: (draft: TrackedDraft) => void;
  dialog: ReactNode;
  /** How many calls the page has taken over. As a form's key it empties the form, so nothing is sent twice by a slip. */
  handedOver: number;
};

/** Reviews and sends one call at a time. A reload brings it back at the step that it had reached. */
export function useTrackedCall(name: string, { onSent, onMined }: HandOver): TrackedCall {
  const { address } = useSession();
  const [order, saved] = useTabState<Order>(`${name}.${address}`);
  const [handedOver, setHandedOver] = useState(0);

  function review({ takes, ...draft }: TrackedDraft): void {
    saved.save({ id: `${name}.${Date.now()}`, call: toCall({ ...draft, done: "" }, address), takes });
  }

  // A wallet may answer long after its dialog was closed, when another order is open.
  function close({ id }: Order): void {
    for (const step of ["approval", "call"]) tabSlot(`${id}.${step}`).clear();
    if (saved.read()?.id === id) saved.clear();
  }

  if (!order) return { review, dialog: null, handedOver };
  const { call } = order;

  function finish(): void {
    setHandedOver((count) => count + 1);
    if (order) close(order);
  }

  function sent(transaction: Hex): void {
    if (!onSent) return;
    onSent(transaction, call);
    finish();
  }

  async function mined(transaction: Hex): Promise<void> {
    await onMined?.(transaction, call);
    finish();
  }

  const dialog = (
    <Dialog key={order.id} title={call.title} description={call.description} onClose={() => close(order)}>
      <CallFacts call={call} />
      <Steps order={order} onSent={sent} onMined={mined} />
    </Dialog>
  );
  return { review, dialog, handedOver };
}

type StepsProps = { order: Order; onSent: (hash: Hex) => void; onMined: (hash: Hex) => Promise<void> };

function Steps({ order: { id, call, takes }, onSent, onMined }: StepsProps): ReactNode {
  const [open, slot] = useTabState<ContractCall>(`${id}.call`);
  if (!takes) return <CallStep call={open ?? call} saved={slot} onSent={onSent} onMined={onMined} />;
  const { address: spender, name: spenderName } = call.contract;
  const approval = { token: takes.token, units: BigInt(takes.units), spender, spenderName };
  return (
    <ApprovedCall
      id={id}
      approval={approval}
      call={{ ...call, description: "The approval is in place." }}
      onMined={onMined}
    />
  );
}
