import { getAddress, hashTypedData } from "viem";
import type { Config } from "wagmi";
import { readContract } from "wagmi/actions";
import { collectorAbi, permitTypes } from "@/lib/protocol/eip2612";
import { eip3009Abi } from "@/lib/protocol/eip3009";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { permit2Abi } from "@/lib/protocol/x402/permit2-abi";
import { acceptedOf, paysByPermit, paysOverPermit2 } from "./quote";
import { isEvmPayment, type EvmPayment, type SignedPayment } from "./sign-payment";

/** Whether the chain shows the payment as used, or `null` when the chain cannot be read. */
export async function isCharged(config: Config, payment: SignedPayment): Promise<boolean | null> {
  // A Solana transaction goes by its fee payer's signature, which the buyer never sees.
  if (!isEvmPayment(payment)) return null;
  const { quote } = payment;
  const read = paysOverPermit2(quote) ? isPermit2Used : paysByPermit(quote) ? isCollected : isTransferred;
  const used = await read(config, payment).catch(() => null);
  // A confidential token uses up the nonce of a payment that its callback then refuses.
  return used && quote.token.address === quote.network.confidentialToken?.address ? null : used;
}

function isTransferred(config: Config, { quote, payer, nonce }: EvmPayment): Promise<boolean> {
  return readContract(config, {
    chainId: quote.network.chainId,
    address: quote.token.address,
    abi: eip3009Abi,
    functionName: "authorizationState",
    args: [payer, nonce],
  });
}

async function isPermit2Used(config: Config, { quote, payer, nonce }: EvmPayment): Promise<boolean> {
  const bitmap = await readContract(config, {
    chainId: quote.network.chainId,
    address: PERMIT2,
    abi: permit2Abi,
    functionName: "nonceBitmap",
    args: [payer, BigInt(nonce) >> 8n],
  });
  return ((bitmap >> (BigInt(nonce) & 0xffn)) & 1n) === 1n;
}

/** A permit's nonce may have gone to another permit, so the collector is asked which one it took. */
async function isCollected(config: Config, { quote, payer, nonce, expiresAt }: EvmPayment): Promise<boolean> {
  const { name, version, facilitatorAddress } = acceptedOf(quote).extra;
  const { chainId } = quote.network;
  const [token, collector] = [quote.token.address, getAddress(String(facilitatorAddress))];
  const digest = hashTypedData({
    domain: { name: String(name), version: String(version), chainId, verifyingContract: token },
    types: permitTypes,
    primaryType: "Permit",
    message: {
      owner: payer,
      spender: collector,
      value: BigInt(quote.amount),
      nonce: BigInt(nonce),
      deadline: BigInt(expiresAt / 1000),
    },
  });
  const collected = await readContract(config, {
    chainId,
    address: collector,
    abi: collectorAbi,
    functionName: "collected",
    args: [token, payer, BigInt(nonce)],
  });
  return collected === digest;
}
