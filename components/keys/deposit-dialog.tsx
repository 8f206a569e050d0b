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
import {
  assetName,
  assetsOf,
  isDollar,
  isOnEvm,
  readUnits,
  type AnyAsset,
  type Asset,
} from "@/components/wallet/assets";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { parseAmount } from "@/lib/protocol/money";
import { savedDeposit, transferUri, type Deposit } from "./deposit";
import { DepositAddress } from "./deposit-address";
import { DepositReview } from "./deposit-review";
import { ScanToDeposit } from "./scan-to-deposit";
import { keyName } from "./use-keys";

export function DepositDialog({
  meteredKey,
  onClose,
}: {
  meteredKey: MeteredKeyView;
  onClose: () => void;
}): ReactNode {
  const { allNetworks } = useInstance();
  const to = getAddress(meteredKey.wallets.evm.address);
  const saved = savedDeposit(to);
  const [review, setReview] = useState(saved.read);
  const ways = assetsOf(allNetworks).filter(isDollar);
  const wayAt = (index: string): AnyAsset => ways[Number(index)] as AnyAsset;
  const form = useForm({
    initial: { way: "0", amount: "" },
    check: ({ way, amount }) => ({ amount: readUnits(amount, wayAt(way)).error }),
    async send({ way, amount }): Promise<Deposit | null> {
      const asset = wayAt(way);
      return isOnEvm(asset)
        ? { ...asset, to, amount: parseAmount(amount, asset.token.decimals).toString() }
        : null;
    },
    onSuccess: setReview,
  });
  const way = wayAt(form.values.way);
  const { units } = readUnits(form.values.amount, way);
  const uriOf = (asset: Asset): string => transferUri({ ...asset, to, amount: units?.toString() });
  const options = ways.map((asset, index) => ({ value: String(index), label: assetName(asset) }));
  const amountField = <MoneyField label="Amount" placeholder="10" {...form.field("amount")} />;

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
          <SelectField label="Token" options={options} {...form.field("way")} />
          {isOnEvm(way) ? (
            <>
              <Form
                form={form}
                submitLabel="Send from my wallet"
                actions={<Button onClick={close}>Cancel</Button>}
              >
                {amountField}
              </Form>
              <ScanToDeposit asset={way} code={uriOf(way)}>
                <CodeLine label="Payment link" text={uriOf(way)} />
              </ScanToDeposit>
            </>
          ) : (
            <>
              {/* On Stellar the QR code is the bare address, which has no place for an amount. */}
              {way.network.family === "solana" && amountField}
              <DepositAddress keyId={meteredKey.id} asset={way} units={units} />
              <Button variant="primary" className="self-end" onClick={close}>
                Done
              </Button>
            </>
          )}
        </>
      )}
    </Dialog>
  );
}
