import type { Config } from "wagmi";
import { readContract } from "wagmi/actions";
import { collectorAbi } from "@/lib/protocol/eip2612";
import { eip3009Abi } from "@/lib/protocol/eip3009";
import { collectorOf, type SignedPayment } from "./sign-payment";

/** Whether the chain shows the payment as used, or `null` when the chain cannot be read. */
export function isCharged(
  config: Config,
  { quote, payer, nonce, digest }: SignedPayment,
): Promise<boolean | null> {
  const { chainId } = quote.network;
  const token = quote.token.address;
  // A permit's nonce may have gone to another permit, so the collector is asked which one it took.
  const used = digest
    ? readContract(config, {
        chainId,
        address: collectorOf(quote),
        abi: collectorAbi,
        functionName: "collected",
        args: [token, payer, BigInt(nonce)],
      }).then((collected) => collected === digest)
    : readContract(config, {
        chainId,
        address: token,
        abi: eip3009Abi,
        functionName: "authorizationState",
        args: [payer, nonce],
      });
  return used.catch(() => null);
}
