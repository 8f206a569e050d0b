import { toHex, zeroAddress } from "viem";
import { readCommitteeKeys } from "@/lib/core/chain/bite";
import { readGetter } from "@/lib/core/chain/check-token";
import { goingFees, heightRead, postingGas } from "@/lib/core/chain/family";
import { type Rpc, RpcError } from "@/lib/core/chain/rpc";
import type { NetworkConfig } from "@/lib/core/config/config";
import { MULTICALL3 } from "@/lib/core/config/local";
import { InvalidAnswerError } from "@/lib/protocol/bite/answers";

/** The nodes behind one URL can differ by a few blocks. Two chains differ by millions. */
const SAME_HEIGHT_WITHIN = 1000;

export type NodeState = { height: number } | { problem: string };

/** Asks a node each kind of question that settling depends on. Throws if it does not answer at all. */
export async function examineNode(rpc: Rpc, network: NetworkConfig, field: string): Promise<NodeState> {
  const chainId = Number(await rpc({ method: "eth_chainId" }));
  if (chainId !== network.chainId)
    return { problem: `It serves chain ${chainId}, not ${network.chainId}. Check ${field} and chainId.` };

  const height = Number(await rpc({ method: "eth_blockNumber" }));
  const multicall = network.contracts.multicall3 ?? MULTICALL3;
  const { address, functionName } = heightRead({ network, multicall });
  const seen = await readGetter(rpc, address, `${functionName}()`);
  // A missing Multicall3 is the contracts' check to report.
  if (seen === "0x" && address !== multicall)
    return { problem: 'It has no ArbSys, so it is not Arbitrum. Check "family".' };
  if (seen !== "0x" && Math.abs(Number(seen) - height) > SAME_HEIGHT_WITHIN)
    return {
      problem: `It is at block ${height}, but its contracts see ${Number(seen)}. On Arbitrum, set "family" to "arbitrum".`,
    };

  const block = toHex(Math.max(0, height - network.confirmations));
  const filter = { address: network.tokens[0].address, fromBlock: block, toBlock: block };
  const needs: [string, () => Promise<unknown>][] = [
    ["logs", () => rpc({ method: "eth_getLogs", params: [filter] })],
    ["fees", () => goingFees({ network, rpc })],
    ["the cost of posting", () => postingGas({ network, rpc }, { to: zeroAddress, data: "0x" })],
  ];
  for (const [what, ask] of needs) {
    try {
      await ask();
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      return { problem: `It refuses to give ${what} (error ${error.code}). Use another node.` };
    }
  }
  try {
    if (network.bite) await readCommitteeKeys(rpc);
  } catch (error) {
    if (!(error instanceof RpcError || error instanceof InvalidAnswerError)) throw error;
    return { problem: 'It gives no key to encrypt to, so nothing would be sent. Check "bite".' };
  }
  return { height };
}
