import { type Address, erc20Abi } from "viem";
import type { AuditCheck, Violation } from "@/lib/core/audit/check";
import type { Chain } from "@/lib/core/chain/chain";
import { confidentialAbi } from "@/lib/protocol/confidential/abi";
import { confidentialTokensOf } from "./tokens";

/** A wrapper holds its supply and its unminted deposits. That balances sum to the supply, only their viewers can check. */
export const auditBacking: AuditCheck = async function* ({ core }): AsyncIterable<Violation> {
  for (const { chain } of core.evm) {
    for (const token of confidentialTokensOf(chain.network)) {
      const books = await readBacking(chain, token);
      if (books && books.held < books.owed)
        yield {
          invariant: "escrow",
          detail: `the confidential wrapper ${token} on ${chain.network.id} holds ${books.held} and owes ${books.owed}`,
        };
    }
  }
};

/** `undefined` for a token that wraps nothing. */
async function readBacking(
  { client, multicall }: Chain,
  token: Address,
): Promise<{ held: bigint; owed: bigint } | undefined> {
  const blockNumber = await client.getBlockNumber({ cacheTime: 0 });
  const contract = { address: token, abi: confidentialAbi } as const;
  const [supply, unminted, underlying] = await client.multicall({
    multicallAddress: multicall,
    blockNumber,
    contracts: [
      { ...contract, functionName: "totalSupply" },
      { ...contract, functionName: "totalRequestedMints" },
      { ...contract, functionName: "underlying" },
    ],
  });
  if (supply.status === "failure") throw supply.error;
  if (underlying.status === "failure" || unminted.status === "failure") return undefined;
  const held = await client.readContract({
    address: underlying.result,
    abi: erc20Abi,
    functionName: "balanceOf",
    args: [token],
    blockNumber,
  });
  return { held, owed: supply.result + unminted.result };
}
