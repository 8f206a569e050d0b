import type { Address } from "viem";
import type { Config } from "wagmi";
import { readContract } from "wagmi/actions";
import { requestPublic } from "@/components/api/request";
import { FEEDBACK_TAGS, reputationRegistryAbi } from "@/lib/protocol/erc8004";
import { formatAmount } from "@/lib/protocol/money";

export type Reputation = {
  /** How many entries this instance wrote, and their mean success rate in percent. */
  entries: number;
  successRate: string | null;
  /** How many other addresses have written about the agent. */
  otherAuthors: number;
};

export type ReputationSource = { chainId: number; registry: Address; agentId: string };

/** Anyone can write to the registry under any tag, so only the entries of this instance's relayer are averaged. */
export async function readReputation(
  config: Config,
  { chainId, registry, agentId }: ReputationSource,
): Promise<Reputation> {
  const contract = { chainId, address: registry, abi: reputationRegistryAbi };
  const [{ signers }, authors] = await Promise.all([
    requestPublic<{ signers: Record<string, string[]> }>("GET", "/facilitator/supported"),
    readContract(config, { ...contract, functionName: "getClients", args: [BigInt(agentId)] }),
  ]);
  const relayers = new Set(Object.values(signers).flat());
  const ours = authors.filter((author) => relayers.has(author));
  const otherAuthors = authors.length - ours.length;
  if (ours.length === 0) return { entries: 0, successRate: null, otherAuthors };

  const [count, mean, decimals] = await readContract(config, {
    ...contract,
    functionName: "getSummary",
    args: [BigInt(agentId), ours, ...FEEDBACK_TAGS],
  });
  return {
    entries: Number(count),
    successRate: count > 0n ? formatAmount(mean, decimals) : null,
    otherAuthors,
  };
}
