import { dollars } from "@/components/ui/money";
import type { NetworkView, TokenView } from "@/lib/features/instance/views";
import { formatAmount, InvalidAmountError, parseAmount, toUsd } from "@/lib/protocol/money";

/** One token on one network. */
export type Asset = { network: NetworkView; token: TokenView };

export function assetsOf(networks: NetworkView[]): Asset[] {
  return networks.flatMap((network) =>
    [...network.tokens, ...network.floatingTokens].map((token) => ({ network, token })),
  );
}

export function findAsset(networks: NetworkView[], networkId: string, address: string): Asset | undefined {
  return assetsOf(networks).find(
    ({ network, token }) => network.id === networkId && token.address.toLowerCase() === address.toLowerCase(),
  );
}

export function assetKey({ network, token }: Asset): string {
  return `${network.id}/${token.address}`;
}

export function assetName({ network, token }: Asset): string {
  return `${token.symbol} on ${network.label}`;
}

export function isDollar({ network, token }: Asset): boolean {
  return network.tokens.some(({ address }) => address === token.address);
}

/** `9.5 RUSD`. A token that is no longer listed has no known decimals. */
export function tokenAmount(units: bigint | string, token: TokenView | undefined): string {
  return token ? `${formatAmount(BigInt(units), token.decimals)} ${token.symbol}` : `${units} base units`;
}

/** `$9.50` of a dollar token, and `38 GEM` of any other. */
export function worth(units: bigint | string, asset: Asset): string {
  return isDollar(asset)
    ? dollars(toUsd(BigInt(units), asset.token.decimals))
    : tokenAmount(units, asset.token);
}

/** `$9.50 in RUSD`, and `38 GEM`. */
export function worthIn(units: bigint | string, asset: Asset): string {
  return isDollar(asset) ? `${worth(units, asset)} in ${asset.token.symbol}` : worth(units, asset);
}

/** Typed text as base units above 0, or why it is not. */
export function readUnits(text: string, asset: Asset): { units?: bigint; error?: string } {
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
