import { getAddress, hashTypedData, toHex, type Address, type Hex } from "viem";
import type { Config } from "wagmi";
import { readContract, signTypedData } from "wagmi/actions";
import { whileAccountIs } from "@/components/wallet/while-account-is";
import { eip2612Abi, permitTypes, toPermitPayload, type PermitDomain } from "@/lib/protocol/eip2612";
import { toExactEvmPayload, transferAuthorizationTypes } from "@/lib/protocol/eip3009";
import { encodeHeader } from "@/lib/protocol/x402/headers";
import { answerOffer } from "@/lib/protocol/x402/offer";
import { acceptedOf, paysByPermit, type Quote } from "./quote";

/** `header` is the PAYMENT-SIGNATURE value, and `expiresAt` is in milliseconds. Only a permit has a `digest`. */
export type SignedPayment = {
  quote: Quote;
  header: string;
  payer: Address;
  nonce: Hex;
  digest?: Hex;
  expiresAt: number;
};

type Signed = Pick<SignedPayment, "nonce" | "digest"> & { payload: unknown };

const CLOCK_SKEW_SECONDS = 600;
/** The validity starts to run before the prompt opens, and a person takes a while to read it. */
const PROMPT_SECONDS = 180;

function domainOf(quote: Quote): PermitDomain {
  const { name, version } = acceptedOf(quote).extra;
  return {
    name: String(name),
    version: String(version),
    chainId: quote.network.chainId,
    verifyingContract: quote.token.address,
  };
}

export function collectorOf(quote: Quote): Address {
  return getAddress(String(acceptedOf(quote).extra.facilitatorAddress));
}

async function signTransfer(
  config: Config,
  quote: Quote,
  payer: Address,
  validBefore: bigint,
): Promise<Signed> {
  const message = {
    from: payer,
    to: quote.payTo,
    value: BigInt(quote.amount),
    validAfter: BigInt(Math.floor(Date.now() / 1000) - CLOCK_SKEW_SECONDS),
    validBefore,
    nonce: toHex(crypto.getRandomValues(new Uint8Array(32))),
  };
  const signature = await signTypedData(config, {
    account: payer,
    domain: domainOf(quote),
    types: transferAuthorizationTypes,
    primaryType: "TransferWithAuthorization",
    message,
  });
  return { payload: toExactEvmPayload(message, signature), nonce: message.nonce };
}

async function signPermit(config: Config, quote: Quote, owner: Address, deadline: bigint): Promise<Signed> {
  const domain = domainOf(quote);
  const nonce = await readContract(config, {
    chainId: domain.chainId,
    address: domain.verifyingContract,
    abi: eip2612Abi,
    functionName: "nonces",
    args: [owner],
  });
  const message = { owner, spender: collectorOf(quote), value: BigInt(quote.amount), nonce, deadline };
  const typedData = { domain, types: permitTypes, primaryType: "Permit", message } as const;
  const signature = await signTypedData(config, { account: owner, ...typedData });
  return {
    payload: toPermitPayload(message, domain, signature),
    nonce: toHex(nonce),
    digest: hashTypedData(typedData),
  };
}

/** Asks the wallet for an EIP-3009 authorization, or an EIP-2612 permit, of exactly the quoted amount. */
export async function signPayment(config: Config, quote: Quote, payer: Address): Promise<SignedPayment> {
  const accepted = acceptedOf(quote);
  const until = Math.floor(Date.now() / 1000) + accepted.maxTimeoutSeconds + PROMPT_SECONDS;
  const sign = paysByPermit(quote) ? signPermit : signTransfer;
  const { payload, ...identity } = await whileAccountIs(
    config,
    payer,
    sign(config, quote, payer, BigInt(until)),
  );
  const header = encodeHeader(answerOffer(quote.offer, accepted, payload));
  return { quote, header, payer, ...identity, expiresAt: until * 1000 };
}
