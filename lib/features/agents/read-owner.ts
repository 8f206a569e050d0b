import { and, eq, isNull } from "drizzle-orm";
import { type Address, checksumAddress, encodeFunctionData, isHex, toHex, zeroAddress } from "viem";
import { ChainUnavailableError, type Rpc, RpcError } from "@/lib/core/chain/rpc";
import type { Core } from "@/lib/core/core";
import { NOW } from "@/lib/core/db/columns";
import { customRpc } from "@/lib/core/egress/custom-rpc";
import { agentRegistryAbi } from "@/lib/protocol/erc8004";
import { type AgentKey, agentKeys, type TokenRef } from "./tables";

const OWNER_OF_GAS = toHex(300_000);

export const RPC_URL_CONTEXT = "agent rpc";

/** The operator's node for the token's network, or the account's own through the egress guard. */
export async function nodeFor(core: Core, { network, sealedRpcUrl }: TokenRef): Promise<Rpc> {
  if (sealedRpcUrl)
    return customRpc(core.egress, network, new URL(await core.vault.open(sealedRpcUrl, RPC_URL_CONTEXT)));
  const rpc = core.evm.find(({ chain }) => chain.network.id === network)?.chain.rpc;
  if (!rpc) throw new ChainUnavailableError(network, "this instance no longer serves it");
  return rpc;
}

/** `null` when there is no such token: never minted, burned, or not an ERC-721 contract. */
export async function readOwner(core: Core, token: TokenRef): Promise<Address | null> {
  const data = encodeFunctionData({
    abi: agentRegistryAbi,
    functionName: "ownerOf",
    args: [BigInt(token.tokenId)],
  });
  const rpc = await nodeFor(core, token);
  try {
    const answer = await rpc({
      method: "eth_call",
      params: [{ to: token.contractAddress, data, gas: OWNER_OF_GAS }, "latest"],
    });

    if (!isHex(answer)) throw new ChainUnavailableError(token.network, "its answer is not hex");
    const owner = /^0x0{24}[0-9a-f]{40}$/i.test(answer) ? checksumAddress(`0x${answer.slice(-40)}`) : null;
    return owner === zeroAddress ? null : owner;
  } catch (error) {
    if (error instanceof RpcError && error.reverted) return null;
    throw error;
  }
}

/** Suspends the key, for good, if its token has left the wallet that linked it. Throws if the chain cannot be read. */
export async function checkOwnership(core: Core, key: AgentKey): Promise<AgentKey> {
  if (!key.token || key.suspendedAt || key.revokedAt) return key;
  const owner = await readOwner(core, key.token);
  if (owner === key.tokenOwner) return key;
  // A node that lags behind the minting shows no owner either, so that alone is not written down.
  if (owner === null) return { ...key, suspendedAt: new Date() };
  await core.db
    .update(agentKeys)
    .set({ suspendedAt: NOW })
    .where(and(eq(agentKeys.id, key.id), isNull(agentKeys.suspendedAt)));
  return { ...key, suspendedAt: new Date() };
}
