import { decodeHeader, RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import type { Offer } from "@/lib/protocol/x402/offer";
import {
  OFFER_RECEIPT,
  type OfferStatement,
  type ReceiptStatement,
  recoverSigner,
  type SignedOffer,
  type SignedReceipt,
} from "@/lib/protocol/x402/offer-receipt";
import { extensionOf } from "./read-offer";

/** The seller's own account of a payment. v1 sellers, and most `exact` ones, give no `amount`. */
export type Receipt = {
  success: boolean;
  transaction: string;
  network: string;
  payer?: string;
  amount?: string;
  errorReason?: string;
  extensions?: Record<string, unknown>;
};

/** Takes a fetch or axios response, or a header's value. `null` if there is no receipt that can be read. */
export function decodeReceipt(from: { headers: object } | string | null | undefined): Receipt | null {
  const header = typeof from === "string" ? from : from && receiptHeader(from.headers);
  try {
    const receipt = decodeHeader(header ?? "") as Receipt;
    return typeof receipt.success === "boolean" ? receipt : null;
  } catch {
    return null;
  }
}

function receiptHeader(headers: object): string | undefined {
  const read = (name: string): unknown =>
    "get" in headers ? (headers as Headers).get(name) : (headers as Record<string, unknown>)[name];
  return (read(RECEIPT_HEADER[2]) ?? read(RECEIPT_HEADER[1]) ?? undefined) as string | undefined;
}

/** Whether `signer` has signed every entry of the offer, for this URL, and none of the signatures has run out. */
export async function verifyOffer(offer: Offer, expected: { signer: string; url: string }): Promise<boolean> {
  const { offers } = Object(extensionOf(offer, OFFER_RECEIPT)?.info) as { offers?: SignedOffer[] };
  if (!Array.isArray(offers)) return false;
  const checks = offer.accepts.map((entry) => {
    const signed = offers.find((candidate) => covers(Object(candidate?.payload), entry, expected.url));
    return signed !== undefined && isSignedBy(signed, expected.signer);
  });
  return (await Promise.all(checks)).every(Boolean);
}

function covers(statement: OfferStatement, entry: Record<string, unknown>, url: string): boolean {
  const terms = ["scheme", "network", "asset", "payTo", "amount"] as const;
  return (
    // A permit pays the spender in `extra`, which the signature does not cover.
    Object(entry.extra).signatureType !== "permit" &&
    !("payer" in statement) &&
    statement.resourceUrl === url &&
    typeof statement.validUntil !== "object" &&
    (statement.validUntil === 0 || statement.validUntil * 1000 > Date.now()) &&
    terms.every((name) => isSame(statement[name], entry[name]))
  );
}

/** Whether `signer` has signed this receipt, and for this URL and payer if they are given. */
export async function verifyReceipt(
  receipt: Receipt | null,
  expected: { signer: string; url?: string; payer?: string },
): Promise<boolean> {
  const { receipt: signed } = Object(extensionOf(receipt ?? {}, OFFER_RECEIPT)?.info) as {
    receipt?: SignedReceipt;
  };
  const statement = Object(signed?.payload) as ReceiptStatement;
  if (!receipt?.success || !signed || !("payer" in statement)) return false;
  return (
    (expected.url === undefined || statement.resourceUrl === expected.url) &&
    [expected.payer, receipt.payer].every((payer) => payer === undefined || isSame(statement.payer, payer)) &&
    // The extension lets a seller leave the transaction out, for the buyer's privacy.
    (!statement.transaction || isSame(statement.transaction, receipt.transaction)) &&
    isSignedBy(signed, expected.signer)
  );
}

async function isSignedBy(signed: SignedOffer | SignedReceipt, signer: string): Promise<boolean> {
  try {
    return isSame(await recoverSigner(signed), signer);
  } catch {
    return false;
  }
}

/** Letter case means nothing in hex, and everything in base58. */
function isSame(one: unknown, other: unknown): boolean {
  if (typeof one !== "string" || typeof other !== "string") return false;
  return /^0x/i.test(one) ? one.toLowerCase() === other.toLowerCase() : one === other;
}
