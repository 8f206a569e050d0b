import type { ReactNode } from "react";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { recipientError } from "@/components/ui/typed-address";
import { useForm } from "@/components/ui/use-form";
import { tokenAmount, type Asset } from "@/components/wallet/assets";
import { parseRecipient } from "@/lib/protocol/address";
import { parseAmount } from "@/lib/protocol/money";
import { spendError } from "../spend-error";
import type { TrackedDraft } from "../tracked-call";
import { sendCall, unwrapCall, type Caller } from "./token-calls";

type SpendDialogProps = {
  caller: Caller;
  /** `undefined` while it is hidden. */
  balance: bigint | undefined;
  /** Makes it an unwrapping, not a transfer. */
  unwrapTo?: Asset;
  onReview: (draft: TrackedDraft) => void;
  onClose: () => void;
};

export function SpendDialog({ caller, balance, unwrapTo, onReview, onClose }: SpendDialogProps): ReactNode {
  const { asset, standing } = caller;
  const { symbol, decimals } = asset.token;
  const form = useForm({
    initial: { to: unwrapTo ? standing.address : "", amount: "" },
    check: ({ to, amount }) => ({ to: recipientError(to), amount: spendError(amount, asset, balance) }),
    async send({ to, amount }) {
      const [recipient, units] = [parseRecipient(to), parseAmount(amount, decimals)];
      return unwrapTo ? unwrapCall(caller, unwrapTo, recipient, units) : sendCall(caller, recipient, units);
    },
    onSuccess: onReview,
  });
  const hint =
    balance === undefined
      ? "Your balance is hidden. If it is too low, nothing moves, but the callback fee is spent."
      : `You have ${tokenAmount(balance, asset.token)}.`;
  return (
    <Dialog
      title={`${unwrapTo ? "Unwrap" : "Send"} ${symbol}`}
      description={
        unwrapTo
          ? `One ${symbol} becomes one ${unwrapTo.token.symbol} again. The amount is public.`
          : "The amount is encrypted to the committee. The recipient needs no view key to receive it."
      }
      onClose={onClose}
    >
      <Form form={form} submitLabel="Review">
        <TextField code label="Recipient" placeholder="0x…" {...form.field("to")} />
        <TextField code label={`Amount in ${symbol}`} hint={hint} {...form.field("amount")} />
      </Form>
    </Dialog>
  );
}
