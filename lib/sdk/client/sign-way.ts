import { type Address, getAddress, type Hex, toHex } from "viem";
import { type Permit, type PermitDomain, permitTypes, toPermitPayload } from "@/lib/protocol/eip2612";
import { toExactEvmPayload, transferAuthorizationTypes } from "@/lib/protocol/eip3009";
import { PERMIT2 } from "@/lib/protocol/swaps/permit2";
import { encodeHeader, PAYMENT_HEADER } from "@/lib/protocol/x402/headers";
import { answerOffer } from "@/lib/protocol/x402/offer";
import { PAYMENT_IDENTIFIER } from "@/lib/protocol/x402/payment-identifier";
import { permit2TypedData, SPONSORED_APPROVAL, toPermit2Payload } from "@/lib/protocol/x402/permit2";
import { approvalRequired, isSponsored, tryAllowance } from "./allowance";
import type { Buyer } from "./buyer";
import { readNumber, requireRpc } from "./chain";
import { chainIdOf } from "./networks";
import type { Way } from "./quote";
import { extensionOf } from "./read-offer";
import type { Quote, SignedPayment } from "./types";

type Signing = { buyer: Buyer; way: Way; payer: Address; until: bigint };
type Signed = { payload: unknown; nonce: Hex; extensions?: object };

const CLOCK_SKEW_SECONDS = 600;
/** The validity starts to run before a wallet's prompt opens, and a person takes a while to read it. */
const PROMPT_SECONDS = 180;
/** A seller must not be able to keep a payment, and its share of the budget, for as long as it likes. */
const MAX_LIFETIME_SECONDS = 3600;

const random = (bytes: number): Hex => toHex(crypto.getRandomValues(new Uint8Array(bytes)));
const now = (): number => Math.floor(Date.now() / 1000);

export async function signWay(buyer: Buyer, way: Way, payer: Address): Promise<SignedPayment> {
  const { quote, offer, accepted, ahead } = way;
  const lifetime = Math.min(Math.ceil(quote.maxTimeoutSeconds), MAX_LIFETIME_SECONDS);
  const validBefore = now() + lifetime + (buyer.signer.wallet ? PROMPT_SECONDS : 0);
  const sign = { eip3009: signTransfer, permit: signPermitPayment, permit2: signPermit2 }[quote.method];
  const { payload, nonce, extensions } = await sign({ buyer, way, payer, until: BigInt(validBefore) });

  const id = `pay_${random(16).slice(2)}`;
  const added = { ...extensions, ...withInfo(way, PAYMENT_IDENTIFIER, { id }) };
  const echoed =
    Object.keys(added).length > 0 ? { ...(offer.extensions as object), ...added } : offer.extensions;
  const header = encodeHeader(answerOffer({ ...offer, extensions: echoed }, accepted, payload));
  const payment = { id, quote, payer, nonce, validBefore, redirect: way.redirect };
  if (!ahead) return { ...payment, headers: { ...way.headers, [PAYMENT_HEADER[offer.x402Version]]: header } };

  const viaBridge = {
    url: ahead.url,
    body: JSON.stringify({
      sourcePayment: header,
      targetAccept: ahead.accepted,
      resource: quote.url,
      method: ahead.method,
    }),
    idempotencyKey: random(24),
    header: PAYMENT_HEADER[ahead.offer.x402Version],
  };
  return { ...payment, headers: {}, viaBridge };
}

/** An extension of the offer with the buyer's part added, or nothing if it is not offered. */
function withInfo({ offer }: Way, name: string, info: object): object {
  const offered = extensionOf(offer, name);
  return offered ? { [name]: { ...offered, info: { ...(offered.info as object), ...info } } } : {};
}

function domainOf({ extra, network, asset }: Quote): PermitDomain {
  return {
    name: String(extra.name),
    version: String(extra.version),
    chainId: chainIdOf(network),
    verifyingContract: asset,
  };
}

async function signTransfer({ buyer, way: { quote }, payer, until }: Signing): Promise<Signed> {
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

async function signPermitPayment(signing: Signing): Promise<Signed> {
  const { quote } = signing.way;
  const { permit, signature } = await signPermit(signing, quote.payTo);
  return { payload: toPermitPayload(permit, domainOf(quote), signature), nonce: toHex(permit.nonce) };
}

async function signPermit2(signing: Signing): Promise<Signed> {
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
