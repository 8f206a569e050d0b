import { zeroAddress } from "viem";
import { readContracts } from "@/lib/core/chain/read-contracts";
import { allTokens } from "@/lib/core/config/config";
import type { Core } from "@/lib/core/core";
import { routerAbi } from "@/lib/protocol/swaps/abi";
import type { Asset } from "./asset";
import { type RouterNetwork, routersOf } from "./routers";

export type RouterSettings = {
  feeBps: bigint;
  bridgeIsExempt: boolean;
  /** Whether the router takes a swap from its chain's token `from` to `to`. */
  maps: (from: Asset, to: Asset) => boolean;
};

/** What one router's admin has set, for the tokens and networks of this instance. */
export async function readRouterSettings(
  core: Core,
  { chain, router }: RouterNetwork,
): Promise<RouterSettings> {
  const contract = { address: router, abi: routerAbi } as const;
  const pairs = routersOf(core).flatMap(({ chain: { network } }) =>
    allTokens(chain.network).flatMap((from) =>
      allTokens(network).map((to) => [from.address, BigInt(network.chainId), to.address] as const),
    ),
  );
  const [[feeBps, bridgeIsExempt], mapped, permitted] = await Promise.all([
    readContracts(chain, [
      { ...contract, functionName: "getVerificationFeeBps" },
      { ...contract, functionName: "isFeeExempt", args: [chain.network.contracts.bridge ?? zeroAddress] },
    ]),
    readContracts(
      chain,
      pairs.map((args) => ({ ...contract, functionName: "isDstTokenMapped", args }) as const),
    ),
    readContracts(
      chain,
      pairs.map(
        ([, chainId]) => ({ ...contract, functionName: "getAllowedDstChainId", args: [chainId] }) as const,
      ),
    ),
  ]);
  const open = new Set(pairs.filter((_, i) => mapped[i] && permitted[i]).map((pair) => pair.join()));
  return {
    feeBps,
    bridgeIsExempt,
    maps: (from, to) => open.has([from.token.address, to.rail.network.chainId, to.token.address].join()),
  };
}
