import type { Address } from "viem";
import type { Core, EvmNetwork } from "@/lib/core/core";

export type RouterNetwork = EvmNetwork & { router: Address };

/** The networks that have swaps. Without a committee none has. */
export function routersOf({ evm, committee }: Core): RouterNetwork[] {
  return evm.flatMap((network) => {
    const { router } = network.chain.network.contracts;
    return router && committee ? [{ ...network, router }] : [];
  });
}

export function findRouter(core: Core, networkId: string): RouterNetwork | undefined {
  return routersOf(core).find(({ chain }) => chain.network.id === networkId);
}
