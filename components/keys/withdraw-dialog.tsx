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
import { addressPlaceholder, recipientError } from "@/components/ui/typed-address";
import { optionalAmountError, toOptionalDecimal } from "@/components/ui/typed-amount";
import { useForm, type FieldErrors } from "@/components/ui/use-form";
import { assetName, assetsOf, isDollar } from "@/components/wallet/assets";
import type { BalanceView, MeteredKeyView } from "@/lib/features/metered/views";
import { parseUsd } from "@/lib/protocol/money";
import { familyOf, type RailFamily } from "@/lib/protocol/rail-family";
import { keyName } from "./use-keys";
import { WithdrawalReview, type Withdrawal } from "./withdrawal-review";

type Source = Pick<Withdrawal, "network" | "token">;

/** `source` is a place in the list of tokens. */
type Draft = { source: string; to: string; amountUsd: string };

type WithdrawDialogProps = {
  meteredKey: MeteredKeyView;
  balances: BalanceView["balances"];
  onClose: () => void;
};

function checkAmount(text: string, available: bigint): string | undefined {
  const unreadable = optionalAmountError(text);
  if (unreadable) return unreadable;
  if (available <= 0n) return "There is nothing to withdraw in this token";
  const amount = text.trim() === "" ? available : parseUsd(text);
  if (amount === 0n) return "Enter more than 0";
  return amount > available ? `Only ${dollars(available)} is available` : undefined;
}

export function WithdrawDialog({ meteredKey, balances, onClose }: WithdrawDialogProps): ReactNode {
  const { allNetworks } = useInstance();
  const { address } = useSession();
  const [review, setReview] = useState<Withdrawal>();

  const assets = assetsOf(allNetworks).filter(isDollar);
  const sources = assets.map(({ network, token }) => ({ network: network.name, token: token.symbol }));
  const sourceAt = (index: string): Source => sources[Number(index)] as Source;

  function available({ network, token }: Source): bigint {
    const { balance = 0, held = 0 } = balances[network]?.tokens[token] ?? {};
    return parseUsd(balance) - parseUsd(held);
  }

  const firstFunded = sources.findIndex((source) => available(source) > 0n);
  const firstSource = String(Math.max(0, firstFunded));
  const familyAt = (index: string): RailFamily => familyOf(sourceAt(index).network);
  const ownAddressAt = (index: string): string => (familyAt(index) === "evm" ? address : "");
  const form = useForm<Draft, Withdrawal>({
    initial: { source: firstSource, to: ownAddressAt(firstSource), amountUsd: "" },
    check: ({ source, to, amountUsd }): FieldErrors => ({
      to: recipientError(to, familyAt(source)),
      amountUsd: checkAmount(amountUsd, available(sourceAt(source))),
    }),
    send: async ({ source, to, amountUsd }) => ({
      ...sourceAt(source),
      to: to.trim(),
      amountUsd: toOptionalDecimal(amountUsd) ?? undefined,
    }),
    onSuccess: setReview,
  });

  function changeSource(source: string): void {
    const typed = form.values.to !== ownAddressAt(form.values.source);
    form.change(typed ? { source } : { source, to: ownAddressAt(source) });
  }

  const options = assets.map((asset, index) => ({
    value: String(index),
    label: `${assetName(asset)} (${dollars(available(sourceAt(String(index))))})`,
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
          available={available(review)}
          onBack={() => setReview(undefined)}
          onDone={onClose}
        />
      ) : (
        <Form form={form} submitLabel="Review" actions={<Button onClick={onClose}>Cancel</Button>}>
          <SelectField label="Token" options={options} {...form.field("source")} onChange={changeSource} />
          <MoneyField
            label="Amount"
            placeholder="Everything"
            hint="Leave it empty to withdraw all that is available."
            {...form.field("amountUsd")}
          />
          <TextField
            code
            label="Recipient"
            placeholder={addressPlaceholder(familyAt(form.values.source))}
            {...form.field("to")}
          />
        </Form>
      )}
    </Dialog>
  );
}
