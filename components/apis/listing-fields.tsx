import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { recipientError } from "@/components/ui/typed-address";
import type { Binding, FieldErrors } from "@/components/ui/use-form";

export type Listing = {
  name: string;
  baseUrl: string;
  merchantWallet: string;
  network: string;
  token: string;
};

export function checkListing({ name, baseUrl, merchantWallet }: Listing): FieldErrors {
  return {
    name: name.trim() ? undefined : "Enter a name",
    baseUrl: /^https?:\/\/./i.test(baseUrl.trim())
      ? undefined
      : "Enter a URL that starts with https:// or http://",
    merchantWallet: recipientError(merchantWallet),
  };
}

export function listingBody({ name, baseUrl, merchantWallet, network, token }: Listing): Listing {
  return {
    name: name.trim(),
    baseUrl: baseUrl.trim(),
    merchantWallet: merchantWallet.trim(),
    network,
    token,
  };
}

export function ListingFields({ field }: { field: (name: keyof Listing) => Binding<string> }): ReactNode {
  const { networks } = useInstance();
  const [network, token] = [field("network"), field("token")];
  const symbolsOn = (id: string): string[] =>
    networks.find((known) => known.id === id)?.tokens.map(({ symbol }) => symbol) ?? [token.value];

  function changeNetwork(id: string): void {
    network.onChange(id);
    const symbols = symbolsOn(id);
    if (symbols[0] && !symbols.includes(token.value)) token.onChange(symbols[0]);
  }

  return (
    <div className="grid gap-4 md:grid-cols-[2fr_3fr]">
      <TextField label="Name" placeholder="Weather" hint="Buyers see this." {...field("name")} />
      <TextField
        code
        label="Origin URL"
        placeholder="https://api.example.com"
        hint="Where paid calls are sent. Buyers never see it."
        {...field("baseUrl")}
      />
      <div className="grid grid-cols-[3fr_2fr] gap-4">
        <SelectField
          label="Network"
          options={networks.map(({ id, label }) => ({ value: id, label }))}
          {...network}
          onChange={changeNetwork}
        />
        <SelectField
          label="Paid in"
          options={symbolsOn(network.value).map((value) => ({ value, label: value }))}
          {...token}
        />
      </div>
      <TextField
        code
        label="Payout wallet"
        hint="Payments go straight to this address."
        {...field("merchantWallet")}
      />
    </div>
  );
}
