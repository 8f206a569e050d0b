import { type Address, type Hex, keccak256, stringToHex } from "viem";
import type { Core } from "@/lib/core/core";
import { type AuthorizationId, authorizationKey, type Rail } from "@/lib/core/rails/rail";
import { type RouterNetwork, routersOf } from "@/lib/features/swaps/routers";
import type { BridgeInfo } from "@/lib/protocol/x402/bridge";
import { type FloatNetwork, floatNetworks, floatSources } from "./float/wallets";

export type BridgeNetwork = RouterNetwork & { rail: Rail; bridge: Address };

export type Source = BridgeNetwork | FloatNetwork;

const FLOAT_TRUST =
  "Between Solana and an EVM chain you pay the operator's own wallet. No contract holds the money: you trust the operator to pay the seller or to refund you.";

/** The networks that have a bridge contract. */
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

/** Where a buyer on `from` pays for a seller on `to`: the float between families of chains, and else the contract. */
export function findSource(core: Core, from: Rail, to: Rail): Source | undefined {
  return from.family === to.family
    ? findBridge(core, from)
    : floatSources(core, to).find(({ rail }) => rail === from);
}

/** Without a seller's network, a chain that has both a contract and the float lists its contract. */
export function bridgeInfo(core: Core, target?: Rail): BridgeInfo {
  const floats = floatNetworks(core);
  const sources = core.rails.flatMap(
    (rail) =>
      (target
        ? findSource(core, rail, target)
        : (findBridge(core, rail) ?? floats.find((float) => float.rail === rail))) ?? [],
  );
  const byChain = (some: Source[]): Record<string, string> =>
    Object.fromEntries(some.map(({ rail, bridge }) => [rail.network.id, bridge]));
  return {
    settleEndpoint: `${core.config.origin}/bridge/settle`,
    supportedSourceChains: sources.map(({ rail }) => rail.network.id),
    payTo: sources[0]?.bridge ?? null,
    payToByChain: byChain(sources),
    feePayerSvm: sources.find(({ rail }) => rail.family === "solana")?.rail.signers[0] ?? null,
    feeBps: core.config.bridge.feeBps,
    ...(floats.length > 0 && { float: { payToByChain: byChain(floats), trust: FLOAT_TRUST } }),
  };
}

export function orderKey(network: string, id: AuthorizationId): Hex {
  return keccak256(stringToHex(`${network} ${authorizationKey(id)}`));
}

/** A payer can sign one nonce to the contract and to the float, and neither deposit may count for the other's order. */
export function floatKey(network: string, id: AuthorizationId): Hex {
  return orderKey(`float ${network}`, id);
}

/** The `nonce` of an order's sale among the payments. */
export function saleNonce(key: Hex): string {
  return `bridge:${key}`;
}

export function keyOfSale(nonce: string): Hex {
  return nonce.slice(nonce.indexOf(":") + 1) as Hex;
}
