import type { ReactNode } from "react";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { Asset } from "@/components/wallet/assets";
import { useHoldings } from "@/components/wallet/use-holdings";
import { parseAmount } from "@/lib/protocol/money";
import { InWallet } from "../in-wallet";
import { spendError } from "../spend-error";
import type { TrackedDraft } from "../tracked-call";
import { wrapCall, type Caller } from "./token-calls";

type WrapDialogProps = {
  caller: Caller;
  underlying: Asset;
  onReview: (draft: TrackedDraft) => void;
  onClose: () => void;
};

export function WrapDialog({ caller, underlying, onReview, onClose }: WrapDialogProps): ReactNode {
  const { symbol, decimals } = underlying.token;
  const [holding] = useHoldings(caller.standing.address, [underlying]);
  const form = useForm({
    initial: { amount: "" },
    check: ({ amount }) => ({ amount: spendError(amount, underlying, holding?.units) }),
    send: async ({ amount }) => wrapCall(caller, underlying, parseAmount(amount, decimals)),
    onSuccess: onReview,
  });
  return (
    <Dialog
      title={`Wrap ${symbol}`}
      description={`One ${symbol} becomes one ${caller.asset.token.symbol}. The amount is public, so wrap more than you mean to send.`}
      onClose={onClose}
    >
      <Form form={form} submitLabel="Review">
        <TextField code label={`Amount in ${symbol}`} {...form.field("amount")} />
        {holding && <InWallet holding={holding} />}
      </Form>
    </Dialog>
  );
}
