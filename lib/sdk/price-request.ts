import type { Address, Client, FeeValuesEIP1559 } from "viem";
import { estimateFeesPerGas, readContract } from "viem/actions";
import { billingAbi } from "@/lib/protocol/billing-abi";

/** The fees and value of a transaction that asks the committee for something. The price holds only at those fees. */
export async function priceRequest(
  client: Client,
  sender: Address,
  callbackGasLimit: number,
  subId: bigint,
): Promise<FeeValuesEIP1559 & { value: bigint }> {
  const fees = await estimateFeesPerGas(client);
  const price = await readContract(client, {
    address: sender,
    abi: billingAbi,
    functionName: "estimateRequestPriceNative",
    args: [callbackGasLimit, fees.maxFeePerGas],
  });
  return { ...fees, value: subId === 0n ? price : 0n };
}
