import type { Address } from "viem";
import { readContracts } from "@/lib/core/chain/read-contracts";
import type { Core, EvmNetwork } from "@/lib/core/core";
import { messageProxyAbi } from "@/lib/protocol/messages/abi";
import type { Lane } from "@/lib/protocol/messages/batch";

export type ProxyNetwork = EvmNetwork & { proxy: Address };

export type ServedLane = Lane & { key: string; source: ProxyNetwork; destination: ProxyNetwork };

/** The networks that have messages. Without a committee none has. */
export function proxiesOf({ evm, committee }: Core): ProxyNetwork[] {
  return evm.flatMap((network) => {
    const { messageProxy: proxy } = network.chain.network.contracts;
    return proxy && committee ? [{ ...network, proxy }] : [];
  });
}

export function laneKey({ srcChainId, srcProxy, dstChainId, dstProxy }: Lane): string {
  return `${srcChainId} ${srcProxy} ${dstChainId} ${dstProxy}`.toLowerCase();
}

export function parseLaneKey(key: string): Lane {
  const [srcChainId, srcProxy, dstChainId, dstProxy] = key.split(" ") as [string, Address, string, Address];
  return { srcChainId: Number(srcChainId), srcProxy, dstChainId: Number(dstChainId), dstProxy };
}

/** Each direction between two of the instance's proxies, whether or not they are connected. */
export function lanesOf(core: Core): ServedLane[] {
  const networks = proxiesOf(core);
  return networks.flatMap((source) =>
    networks
      .filter((destination) => destination !== source)
      .map((destination) => {
        const lane = {
          srcChainId: source.chain.network.chainId,
          srcProxy: source.proxy,
          dstChainId: destination.chain.network.chainId,
          dstProxy: destination.proxy,
        };
        return Object.assign(lane, { key: laneKey(lane), source, destination });
      }),
  );
}

/** How many messages one end of a lane has sent or received, or `null` if it is not connected to the other. */
export async function readCount(lane: ServedLane, which: "sent" | "received"): Promise<number | null> {
  const [here, other] = which === "sent" ? [lane.source, lane.destination] : [lane.destination, lane.source];
  const args = [BigInt(other.chain.network.chainId)] as const;
  const [route] = await readContracts(here.chain, [
    { address: here.proxy, abi: messageProxyAbi, functionName: "getRoute", args },
  ]);
  return route.proxy.toLowerCase() === other.proxy.toLowerCase() ? Number(route[which]) : null;
}
