import { toHex, type Address, type Hex } from "viem";
import type { Config } from "wagmi";
import { readContract, signTypedData } from "wagmi/actions";
import { whileAccountIs } from "@/components/wallet/while-account-is";
import { eip3009Abi, toExactEvmPayload, transferAuthorizationTypes } from "@/lib/protocol/eip3009";
import { encodeHeader } from "@/lib/protocol/x402/headers";
import { answerOffer } from "@/lib/protocol/x402/offer";
import type { Quote } from "./quote";

/** `header` is the PAYMENT-SIGNATURE value, and `expiresAt` is in milliseconds. */
export type SignedPayment = { quote: Quote; header: string; payer: Address; nonce: Hex; expiresAt: number };

const CLOCK_SKEW_SECONDS = 600;
/** The validity starts to run before the prompt opens, and a person takes a while to read it. */
const PROMPT_SECONDS = 180;

/** Asks the wallet for an EIP-3009 authorization of exactly the quoted transfer. */
export async function signPayment(config: Config, quote: Quote, payer: Address): Promise<SignedPayment> {
  const [accepted] = quote.offer.accepts;
  const now = Math.floor(Date.now() / 1000);
  const validBefore = now + accepted.maxTimeoutSeconds + PROMPT_SECONDS;
  const authorization = {
    from: payer,
    to: quote.payTo,
    value: BigInt(quote.amount),
    validAfter: BigInt(now - CLOCK_SKEW_SECONDS),
    validBefore: BigInt(validBefore),
    nonce: toHex(crypto.getRandomValues(new Uint8Array(32))),
  };
  const prompt = signTypedData(config, {
    account: payer,
    domain: {
      name: String(accepted.extra.name),
      version: String(accepted.extra.version),
      chainId: quote.network.chainId,
      verifyingContract: quote.token.address,
    },
    types: transferAuthorizationTypes,
    primaryType: "TransferWithAuthorization",
    message: authorization,
  });
  const payload = toExactEvmPayload(authorization, await whileAccountIs(config, payer, prompt));
  const header = encodeHeader(answerOffer(quote.offer, accepted, payload));
  return { quote, header, payer, nonce: authorization.nonce, expiresAt: validBefore * 1000 };
}

/** Whether the chain shows the payment as used, or `null` when the chain cannot be read. */
export function isCharged(config: Config, { quote, payer, nonce }: SignedPayment): Promise<boolean | null> {
  return readContract(config, {
    chainId: quote.network.chainId,
    address: quote.token.address,
    abi: eip3009Abi,
    functionName: "authorizationState",
    args: [payer, nonce],
  }).catch(() => null);
}
