import { base64 } from "@scure/base";
import { getTransactionEncoder, type Transaction } from "@solana/kit";
import { PaymentRefusedError } from "../x402/refusal";
import { compile, memo, type Mint, setComputeLimit, setComputePrice, transferChecked } from "./instructions";
import { isSolanaAddress, isTokenProgram, MAX_MEMO_BYTES } from "./networks";

export const MAX_AMOUNT = 2n ** 64n - 1n;

export type PaymentOrder = Mint & {
  payer: string;
  payTo: string;
  amount: bigint;
  /** The offer's `extra.feePayer`. */
  feePayer: string;
  blockhash: string;
  /** The offer's `extra.memo`. */
  memo?: string;
};

export type UnsignedPayment = {
  /** What the payer signs, with Ed25519. */
  message: Uint8Array;
  /** The whole transaction with both signatures empty, as a Wallet Standard wallet takes it. */
  transaction: Uint8Array;
};

export type SolanaPayload = { transaction: string };

/** A transaction starts with the count of its signatures, then the fee payer's, then the payer's. */
export const FEE_PAYER_SIGNATURE_AT = 1;
export const PAYER_SIGNATURE_AT = 65;

const TRANSFER_UNITS = 16_000;
const UNITS_PER_MEMO_BYTE = 450;
const [LIMIT_VARIANTS, PRICE_VARIANTS] = [8192, 5];
let variant = Math.floor(Math.random() * LIMIT_VARIANTS * PRICE_VARIANTS);

/** The transaction of an x402 `exact` payment. No two calls give the same one. Throws `PaymentRefusedError`. */
export function buildPayment(order: PaymentOrder): UnsignedPayment {
  checkOrder(order);
  const note = memo(order.memo || undefined);
  // The chain runs a message once. Under the seller's memo, only the compute budget can tell two payments apart.
  const n = order.memo ? variant++ : 0;
  const transaction = compile(order.feePayer, order.blockhash, [
    setComputeLimit(TRANSFER_UNITS + UNITS_PER_MEMO_BYTE * (note.data?.length ?? 0) + (n % LIMIT_VARIANTS)),
    setComputePrice(BigInt(1 + (Math.floor(n / LIMIT_VARIANTS) % PRICE_VARIANTS))),
    transferChecked(order, order.payer, order.payTo, order.amount),
    note,
  ]);
  return { message: Uint8Array.from(transaction.messageBytes), transaction: toWire(transaction) };
}

/** The transaction with the payer's signature of `message`. */
export function attachSignature({ transaction }: UnsignedPayment, signature: Uint8Array): Uint8Array {
  if (signature.length !== 64) throw new RangeError("An Ed25519 signature has 64 bytes.");
  const signed = transaction.slice();
  signed.set(signature, PAYER_SIGNATURE_AT);
  return signed;
}

/** The x402 `payload` of a transaction that the payer has signed. */
export function toPayload(signedTransaction: Uint8Array): SolanaPayload {
  return { transaction: base64.encode(signedTransaction) };
}

export function toWire(transaction: Transaction): Uint8Array {
  return Uint8Array.from(getTransactionEncoder().encode(transaction));
}

function checkOrder(order: PaymentOrder): void {
  const refuse = (message: string): never => {
    throw new PaymentRefusedError("invalid_payment_requirements", message);
  };
  for (const field of ["payer", "payTo", "mint", "feePayer", "blockhash"] as const) {
    if (!isSolanaAddress(order[field])) refuse(`${field} must be 32 bytes in base58.`);
  }
  if (!isTokenProgram(order.tokenProgram)) refuse(`${order.mint} is not an SPL Token or Token-2022 mint.`);
  if (order.amount < 0n || order.amount > MAX_AMOUNT) refuse("The amount does not fit in 64 bits.");
  if (order.feePayer === order.payer) refuse("The offer names the payer's own wallet as its fee payer.");
  if (new TextEncoder().encode(order.memo).length > MAX_MEMO_BYTES)
    refuse(`extra.memo is longer than ${MAX_MEMO_BYTES} bytes.`);
}
