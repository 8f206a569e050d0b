import { PaymentHeaderTooLargeError } from "@/lib/protocol/gate/pass-gate";
import { parseAmount } from "@/lib/protocol/money";
import {
  decodeHeader,
  encodeHeader,
  MAX_PAYMENT_HEADER_BYTES,
  RECEIPT_HEADER,
} from "@/lib/protocol/x402/headers";
import { parsePayment, type Receipt } from "@/lib/protocol/x402/payment";
import { PAYMENT_IDENTIFIER } from "@/lib/protocol/x402/payment-identifier";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import { InvalidOptionsError, inOption, PaywallError, paymentInUse } from "./errors";
import { memory } from "./memory";
import { askForPayment, offerOf } from "./offer";
import type { Dollars, PaymentOptions } from "./options";
import { type Order, readOrder } from "./read-order";
import { Settlement } from "./settlement";
import { readTerms, type Terms } from "./terms";
import { verifyOrder } from "./verify-order";
import { toResponse } from "./web";

export type ManualOptions = Omit<PaymentOptions, "plugins"> & {
  /** The URL that is bought. */
  resource: string;
};

/** With `retry`, the buyer may have paid: answer 503 and have them send the same payment again, never a 402. */
export type PaymentFailure = { reason: string; message: string; retry: boolean };

export type VerifyResult = { isValid: true; payer: string } | ({ isValid: false } & PaymentFailure);

/** `headers` holds the receipt, for the answer. */
export type SettleResult =
  (Receipt & { headers: Record<string, string> }) | ({ success: false } & PaymentFailure);

/** The 402 that asks for this payment. */
export async function paymentRequired(options: ManualOptions): Promise<Response> {
  const offer = await offerOf(readTerms(options), options.resource);
  // Only `protect` keeps answers for a retry.
  delete offer.extensions[PAYMENT_IDENTIFIER];
  return toResponse(askForPayment({ x402Version: 2, error: "payment_required", ...offer }));
}

/** Checks the value of a `PAYMENT-SIGNATURE` or `X-PAYMENT` header. It moves no money and claims nothing. */
export async function verifyPayment(
  header: string | null | undefined,
  options: ManualOptions,
): Promise<VerifyResult> {
  const terms = readTerms(options);
  try {
    const { order } = read(terms, header, options.resource);
    if (!findOpen(order)) await verifyOrder(terms, order);
    return { isValid: true, payer: order.payer };
  } catch (error) {
    return { isValid: false, ...toFailure(error) };
  }
}

/** Takes the payment, or for `upto` the part of it given as `charge`. Succeeds once for a payment. */
export async function settlePayment(
  header: string | null | undefined,
  options: ManualOptions & { charge?: Dollars },
): Promise<SettleResult> {
  const terms = readTerms(options);
  const amount = inOption("charge", () => parseAmount(options.charge ?? terms.price, terms.token.decimals));
  if (terms.scheme === "upto" ? amount > terms.amount : amount !== terms.amount)
    throw new InvalidOptionsError(
      "charge: only an upto payment can be charged less than the price, and none more",
    );
  try {
    const { order, version } = read(terms, header, options.resource);
    const receipt = await settleOnce(terms, order, amount);
    return { ...receipt, headers: { [RECEIPT_HEADER[version]]: encodeHeader(receipt) } };
  } catch (error) {
    return { success: false, ...toFailure(error) };
  }
}

async function settleOnce(terms: Terms, order: Order, amount: bigint): Promise<Receipt> {
  if (memory.busy.has(order.key)) throw paymentInUse();
  let settlement = findOpen(order);
  memory.busy.add(order.key);
  try {
    settlement ??= new Settlement(order, await verifyOrder(terms, order), amount);
    const receipt = await settlement.settle();
    memory.spent.set(order.key, true);
    memory.owed.delete(order.key);
    return receipt;
  } catch (error) {
    if (settlement?.mayHaveCharged) memory.owed.set(order.key, settlement);
    else memory.owed.delete(order.key);
    throw error;
  } finally {
    memory.busy.delete(order.key);
  }
}

function findOpen({ key, purchase }: Order): Settlement | undefined {
  if (memory.spent.get(key))
    throw new PaymentRefusedError(
      "duplicate_settlement",
      "This authorization has already been used. Sign a new one.",
    );
  const open = memory.owed.get(key);
  if (open && open.order.purchase !== purchase) throw paymentInUse();
  return open;
}

function read(
  terms: Terms,
  header: string | null | undefined,
  url: string,
): { order: Order; version: 1 | 2 } {
  if (!URL.canParse(url)) throw new InvalidOptionsError("resource: expected the URL that is bought");
  if (!header) throw new PaymentRefusedError("invalid_payload", "The request has no payment.");
  if (header.length > MAX_PAYMENT_HEADER_BYTES)
    throw new PaymentRefusedError("invalid_payload", new PaymentHeaderTooLargeError().message);
  const raw = decodeHeader(header);
  const payment = parsePayment(raw);
  return { order: readOrder(terms, payment, raw, url), version: payment.version };
}

function toFailure(error: unknown): PaymentFailure {
  if (error instanceof PaymentRefusedError)
    return { reason: error.reason, message: error.message, retry: false };
  if (error instanceof PaywallError) return { reason: error.code, message: error.message, retry: true };
  throw error;
}
