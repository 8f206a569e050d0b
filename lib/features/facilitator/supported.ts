import type { Core } from "@/lib/core/core";
import { SPONSORED_APPROVAL } from "@/lib/protocol/x402/permit2";
import { V1_NETWORKS } from "@/lib/protocol/x402/v1-networks";

/** The answer to `/supported`. */
export function describeSupport({ rails }: Core): object {
  const kinds = rails.flatMap(({ network, family, offerExtra, permit2Extra }) => {
    // A seller copies this into its offers. An EVM offer's `extra` is the token's, and not the facilitator's.
    const extra = family === "evm" ? undefined : offerExtra(network.tokens[0]);
    const facilitatorAddress = permit2Extra(network.tokens[0], "upto")?.facilitatorAddress;
    return [
      { x402Version: 2, scheme: "exact", network: network.id, extra },
      ...(V1_NETWORKS.has(network.name) || family === "stellar"
        ? [{ x402Version: 1, scheme: "exact", network: network.name, extra }]
        : []),
      ...(facilitatorAddress
        ? [{ x402Version: 2, scheme: "upto", network: network.id, extra: { facilitatorAddress } }]
        : []),
    ];
  });
  const hasPermit2 = rails.some(
    ({ network: { tokens }, permit2Extra }) =>
      permit2Extra(tokens[0], "exact") ?? permit2Extra(tokens[0], "upto"),
  );
  return {
    kinds,
    extensions: hasPermit2 ? [SPONSORED_APPROVAL] : [],
    signers: Object.fromEntries(rails.map((rail) => [rail.network.id.replace(/:.*/, ":*"), rail.signers])),
  };
}
