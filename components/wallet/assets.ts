import { dollars } from "@/components/ui/money";
import type { AnyNetworkView, NetworkView, OtherTokenView } from "@/lib/features/instance/views";
import { formatAmount, InvalidAmountError, parseAmount, toUsd } from "@/lib/protocol/money";
import { familyOf } from "@/lib/protocol/rail-family";

/** One token on one network, by default an EVM one. */
export type Asset<Network extends AnyNetworkView = NetworkView> = {
  network: Network;
  token: Network["tokens"][number];
};

export type AnyAsset = Asset<AnyNetworkView>;

export function isOnEvm<Thing extends AnyAsset>(thing: Thing): thing is Thing & Asset {
  // By id, as an asset that an earlier release saved in the tab has no `family`.
  return familyOf(thing.network.id) === "evm";
}

export function assetsOf<Network extends AnyNetworkView>(networks: Network[]): Asset<Network>[] {
  return networks.flatMap((network) =>
    [...network.tokens, ...network.floatingTokens].map((token) => ({ network, token })),
  );
}

/** These are kept out of `assetsOf`: they pay sellers who ask for them, and are not swapped or held by keys. */
function confidentialAssetsOf<Network extends AnyNetworkView>(networks: Network[]): Asset<Network>[] {
  return networks.flatMap((network) =>
    network.confidentialToken ? { network, token: network.confidentialToken } : [],
  );
}

export function findAsset<Network extends AnyNetworkView>(
  networks: Network[],
  networkId: string,
  address: string,
): Asset<Network> | undefined {
  return [...assetsOf(networks), ...confidentialAssetsOf(networks)].find(
    ({ network, token }) => network.id === networkId && token.address.toLowerCase() === address.toLowerCase(),
  );
}

export function assetKey({ network, token }: AnyAsset): string {
  return `${network.id}/${token.address}`;
}

export function assetName({ network, token }: AnyAsset): string {
  return `${token.symbol} on ${network.label}`;
}

export function isDollar({ network, token }: AnyAsset): boolean {
  return network.tokens.some(({ address }) => address === token.address);
}

/** `9.5 RUSD`. A token that is no longer listed has no known decimals. */
export function tokenAmount(units: bigint | string, token: OtherTokenView | undefined): string {
  return token ? `${formatAmount(BigInt(units), token.decimals)} ${token.symbol}` : `${units} base units`;
}

/** `$9.50` of a dollar token, and `38 GEM` of any other. */
export function worth(units: bigint | string, asset: AnyAsset): string {
  return isDollar(asset)
    ? dollars(toUsd(BigInt(units), asset.token.decimals))
    : tokenAmount(units, asset.token);
}

/** `$9.50 in RUSD`, and `38 GEM`. */
export function worthIn(units: bigint | string, asset: AnyAsset): string {
  return isDollar(asset) ? `${worth(units, asset)} in ${asset.token.symbol}` : worth(units, asset);
}

/** Typed text as base units above 0, or why it is not. */
export function readUnits(text: string, asset: AnyAsset): { units?: bigint; error?: string } {
  if (text.trim() === "") return { error: "Enter an amount, such as 10" };
  // `parseAmount` drops a dollar sign, and $5 must not become 5 of a token with another price.
  if (text.includes("$") && !isDollar(asset))
    return { error: `This is in ${asset.token.symbol}, not in dollars` };
  try {
    const units = parseAmount(text, asset.token.decimals);
    return units === 0n ? { error: "Enter more than 0" } : { units };
  } catch (error) {
    if (error instanceof InvalidAmountError) return { error: error.message };
    throw error;
  }
}
