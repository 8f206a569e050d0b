import { useState, type ReactNode } from "react";
import type { Hex } from "viem";
import { Address } from "@/components/ui/address";
import { Facts } from "@/components/ui/facts";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { SwitchField } from "@/components/ui/switch-field";
import { TransactionHash } from "@/components/ui/transaction-hash";
import { recipientError } from "@/components/ui/typed-address";
import { useForm } from "@/components/ui/use-form";
import { redemptionFee } from "@/lib/protocol/shielded/context";
import { ShieldedError } from "@/lib/protocol/shielded/errors";
import { exitSPR } from "@/lib/sdk/shielded/exit";
import { redeemSPR } from "@/lib/sdk/shielded/redeem";
import type { Holding } from "@/lib/sdk/shielded/types";
import { CrowdNotice } from "./crowd";
import { inDollars, type Pool } from "./pool";
import { ProgressView } from "./progress-view";
import { RecipientField } from "./recipient-field";
import { saveSecret, type Saved } from "./saved-secrets";
import { SPENDING, useProgress, type StepName } from "./use-progress";

type RedeemProps = { saved: Saved; pool: Pool; holding: Holding };
type Sent = { to: string; amount: bigint; hopTransaction: Hex | null };

/** Moves a paid request's money out: in private, or in public if it is not approved. It also finishes either. */
export function Redeem({ saved, pool, holding }: RedeemProps): ReactNode {
  const { status, remaining } = holding;
  const { position, run } = useProgress();
  const [sent, setSent] = useState<Sent | null>(null);
  const [waiving, setWaiving] = useState(false);
  const inPublic = status === "excluded" || status === "taken_back" || (status === "pending" && waiving);

  async function move(to: string): Promise<Sent | null> {
    const middle: StepName[] = remaining === 0n ? [] : inPublic ? ["relaying"] : SPENDING;
    const moved = await run(["reading", ...middle, "forwarding"], (options) => {
      const terms = { ...options, secret: saveSecret("request", saved.text, { forwarded: false }).text, to };
      const moving: Promise<Omit<Sent, "to">> = inPublic
        ? exitSPR(terms)
        : redeemSPR({ ...terms, maxFeeBps: pool.feeBps });
      return moving.catch((error: unknown) => {
        // With the note gone, this says that the one-time address is empty too.
        if (remaining === 0n && error instanceof ShieldedError && error.code === "already_spent") return null;
        throw error;
      });
    });
    saveSecret("request", saved.text, { forwarded: true });
    return moved && { to, amount: moved.amount, hopTransaction: moved.hopTransaction };
  }

  const form = useForm({
    initial: { to: "" },
    check: ({ to }) => ({ to: recipientError(to) }),
    send: ({ to }) => move(to.trim()),
    onSuccess: setSent,
  });

  if (sent) return <Receipt sent={sent} pool={pool} />;
  if (form.busy) return <ProgressView position={position} />;
  if (remaining === 0n && saved.forwarded) return <Notice>The payment has been sent on.</Notice>;
  const fee = redemptionFee(remaining, pool.feeBps);
  return (
    <>
      {status === "pending" && (
        <>
          <Notice tone="warning">It is paid, and can be redeemed once the operator approves it.</Notice>
          <SwitchField label="Do not wait" value={waiving} onChange={setWaiving} />
        </>
      )}
      {status === "excluded" && <Notice tone="danger">The operator has not approved this payment.</Notice>}
      {(status !== "pending" || waiving) && (
        <Form
          form={form}
          submitLabel={remaining === 0n ? "Finish" : inPublic ? "Take it out in public" : "Redeem"}
        >
          {remaining === 0n && (
            <Notice tone="warning">
              It has left the pool, and may still be at its one-time address. If so, this sends it on.
            </Notice>
          )}
          <RecipientField {...form.field("to")} />
          {remaining > 0n && inPublic && (
            <Notice tone="warning">The chain will show that this request was paid to this address.</Notice>
          )}
          {status === "spendable" && (
            <>
              <Facts
                facts={{
                  "Operator’s fee": fee > 0n ? `${inDollars(fee, pool)} (${pool.feeBps / 100}%)` : "None",
                  "You get": inDollars(remaining - fee, pool),
                }}
              />
              <CrowdNotice crowd={holding.crowd} />
            </>
          )}
        </Form>
      )}
    </>
  );
}

function Receipt({ sent, pool }: { sent: Sent; pool: Pool }): ReactNode {
  return (
    <>
      <Notice tone="success">You received {inDollars(sent.amount, pool)}.</Notice>
      <Facts
        facts={{
          "Sent to": <Address value={sent.to} />,
          Transaction: sent.hopTransaction && <TransactionHash value={sent.hopTransaction} />,
        }}
      />
    </>
  );
}
