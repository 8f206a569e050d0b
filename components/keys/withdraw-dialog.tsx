import { useState, type ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useSession } from "@/components/api/use-session";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { dollars } from "@/components/ui/money";
import { MoneyField } from "@/components/ui/money-field";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { recipientError } from "@/components/ui/typed-address";
import { optionalAmountError, toOptionalDecimal } from "@/components/ui/typed-amount";
import { useForm, type FieldErrors } from "@/components/ui/use-form";
import type { BalanceView, MeteredKeyView } from "@/lib/features/metered/views";
import { parseUsd } from "@/lib/protocol/money";
import { keyName } from "./use-keys";
import { WithdrawalReview, type Withdrawal } from "./withdrawal-review";

type Draft = { network: string; to: string; amountUsd: string };

type WithdrawDialogProps = {
  meteredKey: MeteredKeyView;
  balances: BalanceView["balances"];
  onClose: () => void;
};

function checkAmount(text: string, available: bigint): string | undefined {
  const unreadable = optionalAmountError(text);
  if (unreadable) return unreadable;
  if (available <= 0n) return "There is nothing to withdraw on this network";
  const amount = text.trim() === "" ? available : parseUsd(text);
  if (amount === 0n) return "Enter more than 0";
  return amount > available ? `Only ${dollars(available)} is available` : undefined;
}

export function WithdrawDialog({ meteredKey, balances, onClose }: WithdrawDialogProps): ReactNode {
  const { networks } = useInstance();
  const { address } = useSession();
  const [review, setReview] = useState<Withdrawal>();

  function available(network: string): bigint {
    const { balance = 0, held = 0 } = balances[network] ?? {};
    return parseUsd(balance) - parseUsd(held);
  }

  const form = useForm<Draft, Withdrawal>({
    initial: {
      network: (networks.find(({ name }) => available(name) > 0n) ?? networks[0]).name,
      to: address,
      amountUsd: "",
    },
    check: ({ network, to, amountUsd }): FieldErrors => ({
      to: recipientError(to),
      amountUsd: checkAmount(amountUsd, available(network)),
    }),
    send: async ({ network, to, amountUsd }) => ({
      network,
      to: to.trim(),
      amountUsd: toOptionalDecimal(amountUsd) ?? undefined,
    }),
    onSuccess: setReview,
  });

  const options = networks.map(({ name, label }) => ({
    value: name,
    label: `${label} (${dollars(available(name))})`,
  }));
  return (
    <Dialog
      title={`Withdraw from “${keyName(meteredKey)}”`}
      description="Funds held for a payment under way stay behind."
      onClose={onClose}
    >
      {review ? (
        <WithdrawalReview
          keyId={meteredKey.id}
          withdrawal={review}
          available={available(review.network)}
          onBack={() => setReview(undefined)}
          onDone={onClose}
        />
      ) : (
        <Form form={form} submitLabel="Review" actions={<Button onClick={onClose}>Cancel</Button>}>
          <SelectField label="Network" options={options} {...form.field("network")} />
          <MoneyField
            label="Amount"
            placeholder="Everything"
            hint="Leave it empty to withdraw all that is available."
            {...form.field("amountUsd")}
          />
          <TextField code label="Recipient" {...form.field("to")} />
        </Form>
      )}
    </Dialog>
  );
}
