import { estimateFeesPerGas, readContract } from "viem/actions";
import type { Config } from "wagmi";
import type { Contract } from "@/components/wallet/contract-call";
import { describeContractError } from "@/components/wallet/contract-error";
import { billingAbi } from "@/lib/protocol/billing-abi";

/** The price follows the transaction's gas price, which the wallet picks later. What is not used comes back. */
const HEADROOM = 2n;

export async function quoteRequest(config: Config, sender: Contract, callbackGas: number): Promise<bigint> {
  const client = config.getClient({ chainId: sender.network.chainId });
  try {
    const { maxFeePerGas } = await estimateFeesPerGas(client);
    return await readContract(client, {
      address: sender.address,
      abi: billingAbi,
      functionName: "estimateRequestPriceNative",
      args: [callbackGas, maxFeePerGas * HEADROOM],
    });
  } catch (cause) {
    throw new Error(`The price could not be read. ${describeContractError(cause as Error)}`, { cause });
  }
}
