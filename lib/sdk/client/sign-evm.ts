import { type Address, getAddress, type Hex, toHex } from "viem";
import { type Permit, type PermitDomain, permitTypes, toPermitPayload } from "@/lib/protocol/eip2612";
import { toExactEvmPayload, transferAuthorizationTypes } from "@/lib/protocol/eip3009";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { permit2TypedData, SPONSORED_APPROVAL, toPermit2Payload } from "@/lib/protocol/x402/permit2";
import { approvalRequired, isSponsored, tryAllowance } from "./allowance";
import type { Buyer } from "./buyer";
import { readNumber, requireRpc } from "./chain";
import { chainIdOf } from "./networks";
import { evmSigner } from "./payers";
import { type Way, withInfo } from "./quote";
import type { Signer } from "./signer";
import type { Quote } from "./types";

export type Signed = { payload: unknown; nonce: Hex; validBefore: number; extensions?: object };

type EvmQuote = Quote & { asset: Address; payTo: Address; method: "eip3009" | "permit" | "permit2" };
type Signing = {
  buyer: Buyer & { signer: Signer };
  way: Way & { quote: EvmQuote };
  payer: Address;
  until: bigint;
};
type Authorized = Omit<Signed, "validBefore">;

const CLOCK_SKEW_SECONDS = 600;
/** The validity starts to run before a wallet's prompt opens, and a person takes a while to read it. */
const PROMPT_SECONDS = 180;

export const random = (bytes: number): Hex => toHex(crypto.getRandomValues(new Uint8Array(bytes)));
const now = (): number => Math.floor(Date.now() / 1000);

export async function signEvm(buyer: Buyer, way: Way, payer: string, lifetime: number): Promise<Signed> {
  const [signer, quote] = [evmSigner(buyer), way.quote as EvmQuote];
  const validBefore = now() + lifetime + (signer.wallet ? PROMPT_SECONDS : 0);
  const sign = { eip3009: signTransfer, permit: signPermitPayment, permit2: signPermit2 }[quote.method];
  const signing = { buyer: { ...buyer, signer }, way: { ...way, quote }, payer: payer as Address };
  return { ...(await sign({ ...signing, until: BigInt(validBefore) })), validBefore };
}

function domainOf({ extra, network, asset }: EvmQuote): PermitDomain {
  return {
    name: String(extra.name),
    version: String(extra.version),
    chainId: chainIdOf(network),
    verifyingContract: asset,
  };
}

async function signTransfer({ buyer, way: { quote }, payer, until }: Signing): Promise<Authorized> {
  const message = {
    from: payer,
    to: quote.payTo,
    value: BigInt(quote.amount),
    validAfter: BigInt(now() - CLOCK_SKEW_SECONDS),
    validBefore: until,
    nonce: random(32),
  };
  const signature = await buyer.signer.signTypedData(payer, {
    domain: domainOf(quote),
    types: transferAuthorizationTypes,
    primaryType: "TransferWithAuthorization",
    message,
  });
  return { payload: toExactEvmPayload(message, signature), nonce: message.nonce };
}

async function signPermit(
  { buyer, way: { quote }, payer, until }: Signing,
  spender: Address,
): Promise<{ permit: Permit; signature: Hex }> {
  const nonce = await readNumber(await requireRpc(buyer, quote.network), quote.asset, "nonces(address)", [
    payer,
  ]);
  const permit = { owner: payer, spender, value: BigInt(quote.amount), nonce, deadline: until };
  const data = { domain: domainOf(quote), types: permitTypes, primaryType: "Permit", message: permit };
  return { permit, signature: await buyer.signer.signTypedData(payer, data) };
}

async function signPermitPayment(signing: Signing): Promise<Authorized> {
  const { quote } = signing.way;
  const { permit, signature } = await signPermit(signing, quote.payTo);
  return { payload: toPermitPayload(permit, domainOf(quote), signature), nonce: toHex(permit.nonce) };
}

async function signPermit2(signing: Signing): Promise<Authorized> {
  const { buyer, way, payer, until } = signing;
  const { quote } = way;
  const extensions = await signApproval(signing);
  const nonce = random(32);
  const authorization = {
    from: payer,
    token: quote.asset,
    amount: BigInt(quote.amount),
    nonce: BigInt(nonce),
    deadline: until,
    to: quote.payTo,
    validAfter: BigInt(now() - CLOCK_SKEW_SECONDS),
    facilitator: quote.scheme === "upto" ? getAddress(String(quote.extra.facilitatorAddress)) : undefined,
  };
  const signature = await buyer.signer.signTypedData(
    payer,
    permit2TypedData(chainIdOf(quote.network), authorization),
  );
  return { payload: toPermit2Payload(authorization, signature), nonce, extensions };
}

/** With no chain to read, the payment goes without a permit and the seller says whether it needed one. */
async function signApproval(signing: Signing): Promise<object | undefined> {
  const { buyer, way, payer, until } = signing;
  const { quote } = way;
  if (buyer.signer.wallet) await requireRpc(buyer, quote.network);
  const allowance = await tryAllowance(buyer, quote, payer);
  if (allowance === undefined || allowance >= BigInt(quote.amount)) return undefined;
  if (!isSponsored(way)) throw approvalRequired(quote);
  const { permit, signature } = await signPermit(signing, PERMIT2);
  return withInfo(way, SPONSORED_APPROVAL, {
    from: payer,
    asset: quote.asset,
    spender: PERMIT2,
    amount: quote.amount,
    nonce: String(permit.nonce),
    deadline: String(until),
    signature,
    version: "1",
  });
}
