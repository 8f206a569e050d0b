import { QRCodeSVG } from "qrcode.react";
import { useState, type ReactNode } from "react";
import { getAddress } from "viem";
import { useInstance } from "@/components/api/instance";
import { Button } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { MoneyField } from "@/components/ui/money-field";
import { SelectField } from "@/components/ui/select-field";
import { useForm } from "@/components/ui/use-form";
import { readUnits } from "@/components/wallet/assets";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { parseAmount } from "@/lib/protocol/money";
import { savedDeposit, transferUri, type Deposit } from "./deposit";
import { DepositReview } from "./deposit-review";
import { keyName } from "./use-keys";

export function DepositDialog({
  meteredKey,
  onClose,
}: {
  meteredKey: MeteredKeyView;
  onClose: () => void;
}): ReactNode {
  const { networks } = useInstance();
  const to = getAddress(meteredKey.wallets.evm.address);
  const saved = savedDeposit(to);
  const [review, setReview] = useState(saved.read);
  const ways = networks.flatMap((network) => network.tokens.map((token) => ({ network, token, to })));
  const wayAt = (index: string): Omit<Deposit, "amount"> => ways[Number(index)] as Omit<Deposit, "amount">;
  const form = useForm({
    initial: { way: "0", amount: "" },
    check: ({ way, amount }) => ({ amount: readUnits(amount, wayAt(way)).error }),
    send: async ({ way, amount }) => ({
      ...wayAt(way),
      amount: parseAmount(amount, wayAt(way).token.decimals).toString(),
    }),
    onSuccess: setReview,
  });
  const way = wayAt(form.values.way);
  const uri = transferUri({ ...way, amount: readUnits(form.values.amount, way).units?.toString() });
  const options = ways.map(({ network, token }, index) => ({
    value: String(index),
    label: `${token.symbol} on ${network.label}`,
  }));

  function leaveReview(): void {
    saved.clear();
    setReview(null);
  }

  function close(): void {
    leaveReview();
    onClose();
  }

  return (
    <Dialog
      title={`Deposit to “${keyName(meteredKey)}”`}
      description={
        way.network.local
          ? "Test money only. Never send real funds here."
          : "You can withdraw it at any time."
      }
      onClose={close}
    >
      {review ? (
        <DepositReview deposit={review} onBack={leaveReview} onDone={close} />
      ) : (
        <>
          <Form
            form={form}
            submitLabel="Send from my wallet"
            actions={<Button onClick={close}>Cancel</Button>}
          >
            <div className="grid gap-4 sm:grid-cols-[3fr_2fr]">
              <SelectField label="Token" options={options} {...form.field("way")} />
              <MoneyField label="Amount" placeholder="10" {...form.field("amount")} />
            </div>
          </Form>
          <div className="flex items-center gap-4 border-t pt-4 max-sm:flex-col">
            <QRCodeSVG
              value={uri}
              size={168}
              marginSize={4}
              title="QR code of the deposit"
              className="shrink-0 rounded-lg"
            />
            <div className="flex min-w-0 flex-col gap-3">
              <p className="text-[13px]">
                Or scan this with a phone’s wallet. Send only {way.token.symbol}, on {way.network.label}.
              </p>
              <CodeLine label="Payment link" text={uri} />
            </div>
          </div>
        </>
      )}
    </Dialog>
  );
}
