import { type Address, type Hex, parseAbi } from "viem";
import { readContracts } from "@/lib/core/chain/read-contracts";
import type { RouterNetwork } from "@/lib/features/swaps/routers";
import { governanceAbi } from "@/lib/protocol/swaps/abi";

/** `implementation` is the zero address while no upgrade is scheduled. Times are the chain's, in Unix seconds. */
export type RouterState = {
  now: bigint;
  version: string;
  nonce: bigint;
  delay: bigint;
  window: bigint;
  scheduled: { implementation: Address; data: Hex; time: bigint };
};

const clockAbi = parseAbi(["function getCurrentBlockTimestamp() view returns (uint256)"]);

export async function readRouter({ chain, router }: RouterNetwork): Promise<RouterState> {
  const contract = { address: router, abi: governanceAbi } as const;
  const [now, version, nonce, delay, window, implementation, data, time] = await readContracts(chain, [
    { address: chain.multicall, abi: clockAbi, functionName: "getCurrentBlockTimestamp" },
    { ...contract, functionName: "getVersion" },
    { ...contract, functionName: "currentNonce" },
    { ...contract, functionName: "minimumContractUpgradeDelay" },
    { ...contract, functionName: "swapRequestCancellationWindow" },
    { ...contract, functionName: "scheduledImplementation" },
    { ...contract, functionName: "scheduledImplementationCalldata" },
    { ...contract, functionName: "scheduledTimestampForUpgrade" },
  ]);
  return { now, version, nonce, delay, window, scheduled: { implementation, data, time } };
}
