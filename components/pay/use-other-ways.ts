import { useQueries } from "@tanstack/react-query";
import type { Address } from "viem";
import { useInstance } from "@/components/api/instance";
import { assetKey, assetName, assetsOf, isDollar, worth, type Asset } from "@/components/wallet/assets";
import { useHoldings } from "@/components/wallet/use-holdings";
import type { AnyNetworkView } from "@/lib/features/instance/views";
import { PREFERRED_NETWORK_HEADER, PREFERRED_TOKEN_HEADER } from "@/lib/protocol/x402/bridge";
import type { RequirementsV2 } from "@/lib/protocol/x402/requirements";
import { callPaywall } from "./paywall-call";
import { costOf, quoteFor, readOffer, type OwnOffer, type Quote } from "./quote";

/** `funded` can be paid now. `problems` say why the other tokens that the payer holds cannot. */
export type OtherWays = { funded: (Quote & Asset)[]; problems: string[] };

/** A solver's price and stock move, so a way to pay is asked for again. */
const REFRESH_MS = 20_000;

function entryFor({ network, token }: Asset, offer: OwnOffer | null): RequirementsV2 | undefined {
  return offer?.accepts.find(
    (entry) => entry.network === network.id && entry.asset.toLowerCase() === token.address.toLowerCase(),
  );
}

/** An offer lists only what any x402 client can sign. Other tokens are priced on request. */
async function quoteIn(
  asset: Asset,
  direct: Quote,
  networks: AnyNetworkView[],
  signal: AbortSignal,
): Promise<Quote & Asset> {
  const listed = entryFor(asset, direct.offer);
  if (listed) return { ...quoteFor(direct, listed, networks), ...asset };
  const response = await callPaywall(direct.call, signal, {
    [PREFERRED_TOKEN_HEADER]: asset.token.address,
    [PREFERRED_NETWORK_HEADER]: asset.network.id,
  });
  void response.body?.cancel();
  const entry = entryFor(asset, readOffer(response));
  if (entry) return { ...quoteFor(direct, entry, networks), ...asset };
  throw new Error(response.headers.get("x-meterlock-preference") ?? "It cannot pay for this now.");
}

/** The payer's other tokens, dollars first. There are none while it holds enough of the one that is asked for. */
export function useOtherWays(direct: Quote & Asset, payer: Address | undefined): OtherWays {
  const { networks, allNetworks } = useInstance();
  const [asked] = useHoldings(payer, [direct]);
  const lacking = asked?.units !== undefined && asked.units < BigInt(direct.amount);
  const bridged = assetsOf(networks.filter(({ contracts }) => contracts.bridge));
  const others = lacking ? bridged.filter((asset) => assetKey(asset) !== assetKey(direct)) : [];
  const held = useHoldings(payer, others).filter(({ units }) => units);
  const quotes = useQueries({
    queries: held
      .map(({ network, token }) => ({ network, token }))
      .map((asset) => ({
        queryKey: ["way-to-pay", assetKey(asset), direct.call, direct.offer],
        queryFn: ({ signal }: { signal: AbortSignal }) => quoteIn(asset, direct, allNetworks, signal),
        refetchInterval: REFRESH_MS,
        retry: false,
        gcTime: 0,
      })),
  });

  const ways: OtherWays = { funded: [], problems: [] };
  for (const [index, { units = 0n, ...asset }] of held.entries()) {
    const { data: quote, error } = quotes[index] ?? {};
    if (error) ways.problems.push(`${assetName(asset)}: ${error.message}`);
    else if (quote && units >= BigInt(quote.amount)) ways.funded.push(quote);
    else if (quote)
      ways.problems.push(
        `${assetName(asset)}: you have ${worth(units, asset)}, and it takes ${costOf(quote)}.`,
      );
  }
  ways.funded.sort((one, other) => Number(isDollar(other)) - Number(isDollar(one)));
  return ways;
}
