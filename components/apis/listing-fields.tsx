import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { SelectField } from "@/components/ui/select-field";
import { TextField } from "@/components/ui/text-field";
import { addressPlaceholder, recipientError } from "@/components/ui/typed-address";
import type { Binding, FieldErrors } from "@/components/ui/use-form";
import { familyOf } from "@/lib/protocol/rail-family";

export type Listing = {
  name: string;
  baseUrl: string;
  merchantWallet: string;
  /** Addresses on other networks, by id. */
  merchantWallets: Record<string, string>;
  network: string;
  token: string;
};

/** The other networks that an address is typed for. */
function otherWallets({ merchantWallets, network }: Listing): [string, string][] {
  return Object.entries(merchantWallets).flatMap(([id, address]) =>
    id !== network && address.trim() ? [[id, address.trim()]] : [],
  );
}

export function checkListing(listing: Listing): FieldErrors {
  const { name, baseUrl, merchantWallet, network } = listing;
  const others = otherWallets(listing).map(([id, address]) => [
    `merchantWallets.${id}`,
    recipientError(address, familyOf(id)),
  ]);
  return {
    name: name.trim() ? undefined : "Enter a name",
    baseUrl: /^https?:\/\/./i.test(baseUrl.trim())
      ? undefined
      : "Enter a URL that starts with https:// or http://",
    merchantWallet: recipientError(merchantWallet, familyOf(network)),
    ...Object.fromEntries(others),
  };
}

export function listingBody(listing: Listing): Listing {
  const { name, baseUrl, merchantWallet, network, token } = listing;
  return {
    name: name.trim(),
    baseUrl: baseUrl.trim(),
    merchantWallet: merchantWallet.trim(),
    merchantWallets: Object.fromEntries(otherWallets(listing)),
    network,
    token,
  };
}

type ListingFieldsProps = {
  field: (name: Exclude<keyof Listing, "merchantWallets">) => Binding<string>;
  wallets: Binding<Listing["merchantWallets"]>;
  errors: FieldErrors;
};

export function ListingFields({ field, wallets, errors }: ListingFieldsProps): ReactNode {
  const { allNetworks: networks } = useInstance();
  const [network, token, wallet] = [field("network"), field("token"), field("merchantWallet")];
  const others = networks.filter(({ id }) => id !== network.value);
  const symbolsOn = (id: string): string[] => {
    const found = networks.find((known) => known.id === id);
    return found
      ? [...found.tokens, found.confidentialToken].flatMap((one) => one?.symbol ?? [])
      : [token.value];
  };
  const isConfidential = networks.some(
    ({ id, confidentialToken }) => id === network.value && confidentialToken?.symbol === token.value,
  );

  function changeNetwork(id: string): void {
    network.onChange(id);
    const known = wallets.value[id]?.trim();
    if (known) {
      // The two change places, so that the API stays on the same networks.
      wallet.onChange(known);
      wallets.onChange({ ...wallets.value, [id]: "", [network.value]: wallet.value });
    }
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
          hint={
            isConfidential ? "Confidential: calls are always charged before your origin runs." : undefined
          }
          options={symbolsOn(network.value).map((value) => ({ value, label: value }))}
          {...token}
        />
      </div>
      <TextField
        code
        label="Payout wallet"
        hint="Payments go straight to this address."
        placeholder={addressPlaceholder(familyOf(network.value))}
        {...wallet}
      />
      {others.length > 0 && (
        <fieldset className="col-span-full min-w-0">
          <legend className="text-[13px] font-medium">Also get paid elsewhere</legend>
          <p className="mt-0.5 text-xs text-muted">
            Optional. Each route is then offered there too, at the same price, except those charged by use.
          </p>
          <div className="mt-3 grid gap-4 lg:grid-cols-3">
            {others.map(({ id, label, family, tokens }) => (
              <TextField
                code
                key={id}
                label={`Address on ${label}`}
                placeholder={addressPlaceholder(family)}
                hint={`Gets ${tokens[0]?.symbol}.`}
                value={wallets.value[id] ?? ""}
                error={errors[`merchantWallets.${id}`]}
                onChange={(address) => wallets.onChange({ ...wallets.value, [id]: address })}
              />
            ))}
          </div>
        </fieldset>
      )}
    </div>
  );
}
