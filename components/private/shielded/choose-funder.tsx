import { useState, type ReactNode } from "react";
import type { Address } from "viem";
import { useConfig } from "wagmi";
import { getConnectorClient } from "wagmi/actions";
import { freshSecrets } from "@/components/keys/fresh-secrets";
import { keyName, keySecretError, useKeys } from "@/components/keys/use-keys";
import { shorten } from "@/components/ui/address";
import { Form } from "@/components/ui/form";
import { SelectField, type Option } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { SpendFromWallet } from "@/components/wallet/spend-from-wallet";
import { switchNetwork } from "@/components/wallet/switch-network";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import type { Funder } from "@/lib/sdk/shielded/types";
import type { Funding } from "./funding";
import type { Pool } from "./pool";

type Spend = { label: string; onFund: (funding: Funding) => void };

type ChooseFunderProps = Spend & {
  pool: Pool;
  amount: bigint;
  /** More ways to pay, each with what to draw once it is chosen. */
  others?: (Option & { content: ReactNode })[];
  /** Said when the wallet or a key is chosen. */
  depositNote?: ReactNode;
};

/** Where a deposit's money comes from: the wallet, or one of the account's metered keys. */
export function ChooseFunder({
  pool,
  amount,
  others = [],
  depositNote,
  ...spend
}: ChooseFunderProps): ReactNode {
  const config = useConfig();
  const keys = (useKeys().data ?? []).filter(({ status }) => status === "active");
  const [source, setSource] = useState("wallet");
  const other = others.find(({ value }) => value === source);
  const key = keys.find(({ id }) => id === source);
  const { network } = pool.asset;

  function fromWallet(account: Address): void {
    async function open(): Promise<Funder> {
      await switchNetwork(config, network);
      return { wallet: await getConnectorClient(config, { account, chainId: network.chainId }) };
    }
    spend.onFund({ funder: `the wallet ${shorten(account)}`, steps: ["signing", "funding"], open });
  }

  return (
    <>
      <SelectField
        label="Pay from"
        value={other || key ? source : "wallet"}
        onChange={setSource}
        options={[
          { value: "wallet", label: "My wallet" },
          ...keys.map((each) => ({ value: each.id, label: `Key: ${keyName(each)}` })),
          ...others,
        ]}
      />
      {other ? other.content : depositNote}
      {key && <FromKey key={key.id} meteredKey={key} {...spend} />}
      {!other && !key && (
        <SpendFromWallet {...pool.asset} amount={amount} label={spend.label} onSpend={fromWallet} />
      )}
    </>
  );
}

function FromKey({
  meteredKey: { id, hint },
  label,
  onFund,
}: Spend & { meteredKey: MeteredKeyView }): ReactNode {
  const form = useForm({
    initial: { secret: freshSecrets.get(id) ?? "" },
    check: ({ secret }) => ({ secret: keySecretError(secret, hint) }),
    send: async ({ secret }) =>
      onFund({
        funder: `the key ${hint}`,
        steps: ["funding"],
        open: async () => ({ apiKey: secret.trim() }),
      }),
  });
  return (
    <Form form={form} submitLabel={label}>
      <TextField
        code
        type="password"
        label="Secret key"
        placeholder={hint}
        hint="It counts against the key’s limits. The key’s secret is not saved."
        {...form.field("secret")}
      />
    </Form>
  );
}
