import type { ReactNode } from "react";
import { encodeFunctionData, erc20Abi, type Address, type Client } from "viem";
import { useConfig } from "wagmi";
import { useSession } from "@/components/api/use-session";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { recipientError } from "@/components/ui/typed-address";
import { useForm } from "@/components/ui/use-form";
import { assetKey, tokenAmount, type Asset } from "@/components/wallet/assets";
import { useHoldings, type Holding } from "@/components/wallet/use-holdings";
import { parseRecipient } from "@/lib/protocol/address";
import { parseAmount } from "@/lib/protocol/money";
import { encryptTransaction } from "@/lib/sdk/bite/encrypt";
import { InWallet } from "../in-wallet";
import { spendError } from "../spend-error";
import type { TrackedDraft } from "../tracked-call";

/** The clear call is never simulated, as that would show it to the node. */
async function draftTransfer(
  client: Client,
  asset: Asset,
  to: Address,
  units: bigint,
): Promise<TrackedDraft> {
  const { network, token } = asset;
  const data = encodeFunctionData({ abi: erc20Abi, functionName: "transfer", args: [to, units] });
  const encrypted = await encryptTransaction({ to: token.address, data }, client);
  return {
    title: `Send ${tokenAmount(units, token)}, encrypted`,
    description:
      "It was encrypted in this browser, so your wallet shows only a ciphertext and BITE’s address. Check it here.",
    confirmLabel: "Send encrypted",
    facts: { Amount: tokenAmount(units, token), Recipient: to },
    contract: { name: "BITE’s address", address: encrypted.to, network },
    data: encrypted.data,
    gas: Number(encrypted.gasLimit),
  };
}

type TransferCardProps = { assets: [Asset, ...Asset[]]; onReview: (draft: TrackedDraft) => void };

export function TransferCard({ assets, onReview }: TransferCardProps): ReactNode {
  const config = useConfig();
  const holdings = useHoldings(useSession().address, assets);
  const { network } = assets[0];
  const holdingOf = (key: string): Holding =>
    holdings.find((holding) => assetKey(holding) === key) ?? {
      ...assets[0],
      units: undefined,
      failed: false,
    };
  const form = useForm({
    initial: { asset: assetKey(assets[0]), to: "", amount: "" },
    check({ asset, to, amount }) {
      const holding = holdingOf(asset);
      return { to: recipientError(to), amount: spendError(amount, holding, holding.units) };
    },
    send({ asset, to, amount }) {
      const holding = holdingOf(asset);
      const units = parseAmount(amount, holding.token.decimals);
      return draftTransfer(
        config.getClient({ chainId: network.chainId }),
        holding,
        parseRecipient(to),
        units,
      );
    },
    onSuccess: onReview,
  });
  const holding = holdingOf(form.values.asset);
  return (
    <Card
      title="Send an encrypted transfer"
      description={`An ordinary token transfer on ${network.label}, hidden until its place in a block is fixed.`}
    >
      <Form form={form} submitLabel="Encrypt and review">
        <TextField code label="Recipient" placeholder="0x…" {...form.field("to")} />
        <div className="grid grid-cols-[minmax(0,1fr)_8rem] items-start gap-4">
          <TextField code label="Amount" {...form.field("amount")} />
          <SelectField
            label="Token"
            options={assets.map((asset) => ({ value: assetKey(asset), label: asset.token.symbol }))}
            {...form.field("asset")}
          />
        </div>
        <InWallet holding={holding} />
      </Form>
    </Card>
  );
}
