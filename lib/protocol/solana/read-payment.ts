import { equalBytes } from "@noble/curves/utils.js";
import { PaymentRefusedError } from "../x402/refusal";
import { type DecodedInstruction, type DecodedTransaction, decodePayload } from "./decode-transaction";
import { SET_COMPUTE_LIMIT, SET_COMPUTE_PRICE, TRANSFER_CHECKED } from "./instructions";
import {
  COMPUTE_BUDGET_PROGRAM,
  isTokenProgram,
  LIGHTHOUSE_PROGRAM,
  MEMO_PROGRAM,
  SYSTEM_PROGRAM,
} from "./networks";
import { tokenAccountOf } from "./token-account";

export const LAMPORTS_PER_SIGNATURE = 5000;
export const MAX_COMPUTE_UNITS = 400_000;
/** In millionths of a lamport for each unit: the scheme's own cap. */
export const MAX_COMPUTE_PRICE = 5_000_000n;
/** In lamports. The scheme's cap alone would let one payment cost its fee payer 2,000,000. */
export const MAX_PRIORITY_FEE = 50_000n;

const OPTIONAL_PLACES = ["fourth", "fifth", "sixth", "seventh"];
const ADVANCE_NONCE = 4;

export type SolanaTerms = { mint: string; payTo: string; amount: bigint; feePayer: string; memo?: string };

export type Transfer = {
  payer: string;
  source: string;
  destination: string;
  mint: string;
  tokenProgram: string;
  amount: bigint;
  decimals: number;
};

export type SolanaPayment = Transfer & {
  transaction: DecodedTransaction;
  /** The payer's, not checked yet. */
  signature: Uint8Array;
  computeLimit: number;
  /** What the fee payer is charged if it lands, in lamports. */
  fee: number;
};

/** Applies every rule of the `exact` scheme that needs no chain. Throws `PaymentRefusedError`. */
export function readPayment(payload: unknown, terms: SolanaTerms): SolanaPayment {
  const transaction = decodePayload(payload);
  checkLayout(transaction.instructions);
  const { computeLimit, priorityFee } = readBudget(transaction.instructions);
  const transfer = readTransfer(transaction);
  checkFeePayer(transaction, transfer, terms.feePayer);
  const signature = readSignature(transaction, transfer);
  checkTransfer(transaction, transfer, terms);
  checkOptional(transaction.instructions.slice(3), terms.memo);
  return { ...transfer, transaction, signature, computeLimit, fee: 2 * LAMPORTS_PER_SIGNATURE + priorityFee };
}

/** What the third instruction moves, unchecked. */
export function readTransfer({ instructions }: DecodedTransaction): Transfer {
  const { program = "", accounts = [], data } = instructions[2] ?? {};
  const [source, mint, destination, payer] = accounts;
  const isTransfer = isTokenProgram(program) && data?.length === 10 && data[0] === TRANSFER_CHECKED;
  if (!isTransfer || !source || !mint || !destination || !payer) {
    throw refusal(
      "payload_no_transfer_instruction",
      "The third instruction must be a TransferChecked of SPL Token or Token-2022.",
    );
  }
  const amount = view(data).getBigUint64(1, true);
  return {
    payer,
    source,
    destination,
    mint,
    tokenProgram: program,
    amount,
    decimals: view(data).getUint8(9),
  };
}

/** The fee above that of the signatures, in lamports. */
export function priorityFeeOf(computeLimit: number, microLamports: bigint): bigint {
  return (BigInt(computeLimit) * microLamports + 999_999n) / 1_000_000n;
}

function checkLayout(instructions: DecodedInstruction[]): void {
  const [first] = instructions;
  if (first?.program === SYSTEM_PROGRAM && first.data[0] === ADVANCE_NONCE) {
    throw refusal(
      "payload_transaction_instructions_compute_limit_instruction",
      "The transaction uses a durable nonce, so it would never expire. Use a recent blockhash.",
    );
  }
  const most = 3 + OPTIONAL_PLACES.length;
  if (instructions.length < 3 || instructions.length > most) {
    throw refusal(
      "payload_transaction_instructions_length",
      `The transaction has ${instructions.length} instructions. A payment has 3 to ${most}.`,
    );
  }
}

function readBudget([limit, price]: DecodedInstruction[]): { computeLimit: number; priorityFee: number } {
  const sets = (one: DecodedInstruction, kind: number, length: number): boolean =>
    one.program === COMPUTE_BUDGET_PROGRAM && one.data[0] === kind && one.data.length === length;
  const [ofLimit, ofPrice] = ["limit", "price"].map(
    (what) => `payload_transaction_instructions_compute_${what}_instruction`,
  ) as [string, string];
  if (!limit || !sets(limit, SET_COMPUTE_LIMIT, 5))
    throw refusal(ofLimit, "The first instruction must set the compute unit limit.");
  if (!price || !sets(price, SET_COMPUTE_PRICE, 9))
    throw refusal(ofPrice, "The second instruction must set the compute unit price.");

  const computeLimit = view(limit.data).getUint32(1, true);
  if (computeLimit > MAX_COMPUTE_UNITS) {
    throw refusal(
      `${ofLimit}_too_high`,
      `The compute unit limit is ${computeLimit}, and at most ${MAX_COMPUTE_UNITS} is sponsored.`,
    );
  }
  const microLamports = view(price.data).getBigUint64(1, true);
  const priorityFee = priorityFeeOf(computeLimit, microLamports);
  if (microLamports > MAX_COMPUTE_PRICE || priorityFee > MAX_PRIORITY_FEE) {
    throw refusal(
      `${ofPrice}_too_high`,
      `The priority fee is ${priorityFee} lamports, at ${microLamports} microlamports a unit. At most ${MAX_PRIORITY_FEE} lamports, at ${MAX_COMPUTE_PRICE} a unit, is sponsored.`,
    );
  }
  return { computeLimit, priorityFee: Number(priorityFee) };
}

function checkFeePayer(
  { accounts, instructions }: DecodedTransaction,
  transfer: Transfer,
  feePayer: string,
): void {
  if (accounts[0] !== feePayer)
    throw refusal(
      "fee_payer_mismatch",
      `The transaction's fee payer must be ${feePayer}, not ${accounts[0]}.`,
    );
  if (transfer.payer === feePayer || transfer.source === feePayer) {
    throw refusal(
      "payload_transaction_fee_payer_transferring_funds",
      "The transfer would move the fee payer's own funds.",
    );
  }
  if (instructions.some((one) => one.accounts.includes(feePayer))) {
    throw refusal(
      "payload_transaction_fee_payer_included_in_instruction_accounts",
      "No instruction may name the fee payer among its accounts.",
    );
  }
}

function readSignature({ accounts, signatures }: DecodedTransaction, { payer }: Transfer): Uint8Array {
  if (signatures.length > 2)
    throw refusal("payload_excessive_signers", "Only the fee payer and the payer may be signers.");
  const signature = signatures[1];
  if (!signature || accounts[1] !== payer || signature.every((byte) => byte === 0))
    throw refusal("payload_signature_invalid", `The transaction is not signed by its payer, ${payer}.`);
  return signature;
}

function checkTransfer({ writable }: DecodedTransaction, transfer: Transfer, terms: SolanaTerms): void {
  const { payer, source, destination, mint, tokenProgram, amount } = transfer;
  if (mint !== terms.mint)
    throw refusal(
      "payload_mint_mismatch",
      `The transfer is of mint ${mint}, and the price is in ${terms.mint}.`,
    );
  if (destination !== tokenAccountOf(terms.payTo, mint, tokenProgram)) {
    throw refusal(
      "payload_recipient_mismatch",
      `The transfer must go to the associated token account of ${terms.payTo}.`,
    );
  }
  if (amount !== terms.amount)
    throw refusal(
      "payload_amount_mismatch",
      `The transfer is of ${amount} base units, and the price is ${terms.amount}.`,
    );
  // Payments under way are held against one balance for each payer.
  if (source !== tokenAccountOf(payer, mint, tokenProgram))
    throw refusal("payload_transaction", "The transfer must come from the payer's associated token account.");
  if (!writable.has(source) || !writable.has(destination))
    throw refusal("payload_transaction", "Both token accounts must be writable.");
}

function checkOptional(instructions: DecodedInstruction[], memo: string | undefined): void {
  for (const [i, { program }] of instructions.entries()) {
    if (program === MEMO_PROGRAM || program === LIGHTHOUSE_PROGRAM) continue;
    throw refusal(
      `payload_unknown_${OPTIONAL_PLACES[i]}_instruction`,
      `The ${OPTIONAL_PLACES[i]} instruction calls ${program}. Only Memo and Lighthouse may follow the transfer.`,
    );
  }
  if (!memo) return;
  const [first, ...others] = instructions.filter(({ program }) => program === MEMO_PROGRAM);
  if (!first || others.length > 0)
    throw refusal(
      "payload_memo_count",
      "The offer has extra.memo, so the transaction must have exactly one memo.",
    );
  if (!equalBytes(first.data, new TextEncoder().encode(memo)))
    throw refusal("payload_memo_mismatch", "The transaction's memo is not the offer's extra.memo.");
}

export function refusal(reason: string, message: string): PaymentRefusedError {
  return new PaymentRefusedError(`invalid_exact_svm_${reason}`, message);
}

function view(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
