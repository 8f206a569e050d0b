import { toHex } from "viem";
import type { Chain } from "@/lib/core/chain/chain";
import { ChainUnavailableError } from "@/lib/core/chain/rpc";
import type { Committee } from "@/lib/core/committee/committee";
import type { Purpose } from "@/lib/core/committee/roster";
import { type Core, findEvm } from "@/lib/core/core";
import { ApiError, invalidRequest } from "@/lib/core/http/errors";
import { requireRail } from "@/lib/core/rails/find-rail";
import type { CommitteeKeyView } from "./views";

export function requireCommittee(core: Core, network: string): { committee: Committee; chain: Chain } {
  const chain = findEvm(core, requireRail(core, network))?.chain;
  if (!chain) throw invalidRequest({ path: "network", message: "the committee watches EVM networks only" });
  if (!core.committee)
    throw new ApiError(
      404,
      "no_committee",
      "This instance runs no committee, so it has no timelock or randomness.",
    );
  return { committee: core.committee, chain };
}

export async function latestBlock({ rpc, network }: Chain): Promise<{ number: number; timestamp: number }> {
  const block = await rpc({ method: "eth_getBlockByNumber", params: ["latest", false] });
  if (!block) throw new ChainUnavailableError(network.id, "it has no latest block");
  return { number: Number(block.number), timestamp: Number(block.timestamp) };
}

export async function readCommitteeKey(
  core: Core,
  network: string,
  purpose: Purpose,
): Promise<CommitteeKeyView> {
  const { committee, chain } = requireCommittee(core, network);
  const [group, block] = await Promise.all([committee.group(purpose), latestBlock(chain)]);
  const { x, y } = group.publicKey.toAffine();
  const parts = ({ c0, c1 }: typeof x): { c0: string; c1: string } => ({
    c0: toHex(c0, { size: 32 }),
    c1: toHex(c1, { size: 32 }),
  });
  return {
    network: chain.network.id,
    chainId: chain.network.chainId,
    publicKey: { x: parts(x), y: parts(y) },
    publicKeyHex: group.commitments[0],
    threshold: group.threshold,
    members: group.members.length,
    height: block.number,
    timestamp: block.timestamp,
    blockTimeMs: chain.network.blockTimeMs,
  };
}
