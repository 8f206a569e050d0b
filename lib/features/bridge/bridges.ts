import { type Address, type Hex, keccak256, stringToHex } from "viem";
import type { Core } from "@/lib/core/core";
import { type AuthorizationId, authorizationKey, type Rail } from "@/lib/core/rails/rail";
import { type RouterNetwork, routersOf } from "@/lib/features/swaps/routers";
import type { BridgeInfo } from "@/lib/protocol/x402/bridge";

export type BridgeNetwork = RouterNetwork & { rail: Rail; bridge: Address };

/** The networks that buyers can pay from. */
export function bridgesOf(core: Core): BridgeNetwork[] {
  return routersOf(core).flatMap((network) => {
    const { bridge } = network.chain.network.contracts;
    const rail = core.rails.find((candidate) => candidate.network === network.chain.network);
    return bridge && rail ? [{ ...network, rail, bridge }] : [];
  });
}

export function findBridge(core: Core, rail: Rail): BridgeNetwork | undefined {
  return bridgesOf(core).find((network) => network.rail === rail);
}

export function bridgeInfo(core: Core): BridgeInfo {
  const bridges = bridgesOf(core);
  return {
    settleEndpoint: `${core.config.origin}/bridge/settle`,
    supportedSourceChains: bridges.map(({ rail }) => rail.network.id),
    payTo: bridges[0]?.bridge ?? null,
    payToByChain: Object.fromEntries(bridges.map(({ rail, bridge }) => [rail.network.id, bridge])),
    feePayerSvm: null,
    feeBps: core.config.bridge.feeBps,
  };
}

export function orderKey(network: string, id: AuthorizationId): Hex {
  return keccak256(stringToHex(`${network} ${authorizationKey(id)}`));
}

/** The `nonce` of an order's sale among the payments. */
export function saleNonce(key: Hex): string {
  return `bridge:${key}`;
}

export function keyOfSale(nonce: string): Hex {
  return nonce.slice(nonce.indexOf(":") + 1) as Hex;
}
