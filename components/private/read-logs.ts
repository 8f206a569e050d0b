import { isAddressEqual, type Hex, type Log } from "viem";
import { getTransactionReceipt } from "viem/actions";
import type { Config } from "wagmi";
import type { Contract } from "@/components/wallet/contract-call";

/** What one contract logged in a mined transaction. */
export async function readLogs(config: Config, { network, address }: Contract, hash: Hex): Promise<Log[]> {
  const { logs } = await getTransactionReceipt(config.getClient({ chainId: network.chainId }), { hash });
  return logs.filter((log) => isAddressEqual(log.address, address));
}
