import { allTokens, type Token } from "@/lib/core/config/config";
import type { Rail } from "@/lib/core/rails/rail";

/** One token on one network. */
export type Asset = { rail: Rail; token: Token };

/** By address or by symbol, in any letter case. */
export function findNamedToken(rail: Rail, name: string): Token | undefined {
  const wanted = name.trim().toLowerCase();
  return (
    rail.findToken(name.trim()) ??
    allTokens(rail.network).find(({ symbol }) => symbol.toLowerCase() === wanted)
  );
}

/** For a token of an EVM network, whose address is the same in any letter case. */
export function isNamed({ address, symbol }: Token, name: string): boolean {
  return [address, symbol].some((own) => own.toLowerCase() === name.trim().toLowerCase());
}

export function isDollar({ rail, token }: Asset): boolean {
  return rail.network.tokens.includes(token);
}

export function isSameAsset(a: Asset, b: Asset): boolean {
  return a.rail === b.rail && a.token === b.token;
}

export function describeAsset({ rail, token }: Asset): string {
  return `${token.symbol} on ${rail.network.name}`;
}
