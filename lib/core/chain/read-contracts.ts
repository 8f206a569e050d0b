import { type ContractFunctionParameters, type MulticallParameters, type MulticallReturnType } from "viem";
import type { Chain } from "./chain";
import { ChainUnavailableError } from "./rpc";

/** Several typed reads of the operator's own contracts, at one block. Any failure counts as the chain being unavailable. */
export async function readContracts<const Reads extends readonly ContractFunctionParameters[]>(
  { client, multicall, network }: Chain,
  contracts: MulticallParameters<Reads, false>["contracts"],
  blockNumber?: bigint,
): Promise<MulticallReturnType<Reads, false>> {
  try {
    return await client.multicall<Reads, false>({
      contracts,
      blockNumber,
      multicallAddress: multicall,
      allowFailure: false,
      batchSize: 0,
    });
  } catch {
    // viem wraps the cause in errors of its own, which callers would take for a bug.
    throw new ChainUnavailableError(network.id, "a contract could not be read");
  }
}
