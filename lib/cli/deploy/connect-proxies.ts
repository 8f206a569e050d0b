import { type Address, decodeFunctionResult, encodeFunctionData, isAddressEqual, zeroAddress } from "viem";
import { connectNodes } from "@/lib/core/chain/failover";
import { goingFees } from "@/lib/core/chain/family";
import type { NetworkConfig } from "@/lib/core/config/config";
import { ConfigError } from "@/lib/core/config/config-error";
import { createLog } from "@/lib/core/log";
import { messageProxyAbi as abi } from "@/lib/protocol/messages/abi";
import type { Site } from "./site";
import type { OwnerCall } from "./wire-router";

/** The connections that a site's proxy lacks. Each is for good, so they are left to its owner. */
export async function listConnections(
  site: Site,
  sites: Site[],
  networks: NetworkConfig[],
): Promise<OwnerCall[]> {
  const to = site.contracts.messageProxy;
  const calls: OwnerCall[] = [];
  for (const other of networks) {
    const proxy = (sites.find(({ network }) => network === other) ?? other).contracts.messageProxy;
    if (!to || !proxy || other === site.network) continue;
    const connected = await readConnection(site, to, other);
    if (isAddressEqual(connected, proxy)) continue;
    if (connected !== zeroAddress) {
      throw new ConfigError(
        `The messageProxy on ${site.network.name} is connected to ${connected} on ${other.name} for good, and not to ${proxy}.`,
      );
    }
    const args = [other.name, BigInt(other.chainId), proxy, await readGasPrice(other)] as const;
    const data = encodeFunctionData({ abi, functionName: "connectChain", args });
    calls.push({ network: site.network.name, call: `connectChain(${args.join(", ")})`, to, data });
  }
  return calls;
}

async function readConnection({ rpc }: Site, to: Address, { chainId }: NetworkConfig): Promise<Address> {
  const read = { abi, functionName: "getRoute" } as const;
  const call = { to, data: encodeFunctionData({ ...read, args: [BigInt(chainId)] }) };
  return decodeFunctionResult({ ...read, data: await rpc({ method: "eth_call", params: [call, "latest"] }) })
    .proxy;
}

async function readGasPrice(network: NetworkConfig): Promise<bigint> {
  const { rpc, close } = connectNodes(network, createLog("silent"));
  return (await goingFees({ network, rpc }).finally(close)).maxFeePerGas;
}
