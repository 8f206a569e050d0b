import { createHash } from "node:crypto";
import { base58 } from "@scure/base";
import { FEE_PAYER_SIGNATURE_AT, PAYER_SIGNATURE_AT } from "@/lib/protocol/solana/build-payment";
import { readPayment, refusal, type SolanaPayment } from "@/lib/protocol/solana/read-payment";
import { PaymentRefusedError } from "@/lib/protocol/x402/refusal";
import type { Authorization, Terms, Verified } from "../rail";
import { enqueueSubmission } from "../submissions";
import { type Accounts, readTokenAccount, type TokenAccount } from "./accounts";
import { isSignedBy } from "./keys";
import { isPaused, mintProblem } from "./mint";
import type { Status } from "./node";
import { type Parts, UnusableError } from "./parts";
import { requireRunnable } from "./runnable";
import type { Request } from "./sender";
import { nonceOf } from "./source";

const GUESSED_LIFE_SECONDS = 120;
/** A fee cannot take an account below its exemption from rent. */
export const RESERVE_LAMPORTS = 890_880;

export function readAuthorization(parts: Parts, payload: unknown, terms: Terms): Authorization {
  const feePayer = parts.feePayer.address;
  if ((terms.feePayer ?? feePayer) !== feePayer) {
    throw refusal(
      "fee_payer_not_managed_by_facilitator",
      `extra.feePayer is ${terms.feePayer}, and this facilitator pays fees from ${feePayer}.`,
    );
  }
  const payment = readPayment(payload, { ...terms, mint: terms.token.address, feePayer });
  const { wire, message } = payment.transaction;
  const nonce = nonceOf(message);
  return {
    ...terms,
    asset: terms.token.address,
    payer: payment.payer,
    nonce,
    validBefore: BigInt(Math.floor(Date.now() / 1000) + GUESSED_LIFE_SECONDS),
    fingerprint: createHash("sha256").update(wire.subarray(PAYER_SIGNATURE_AT)).digest("hex"),
    verify: () => verify(parts, payment, terms, nonce),
  };
}

async function verify(parts: Parts, payment: SolanaPayment, terms: Terms, nonce: string): Promise<Verified> {
  const { ground, feePayer, follower } = parts;
  const { payer, source, destination, mint, amount, transaction } = payment;
  if (!isSignedBy(payer, transaction.message, payment.signature))
    throw refusal(
      "payload_signature_invalid",
      `The transaction's signature is not that of its payer, ${payer}.`,
    );

  // This signature is the transaction's id. Whoever has it and the payload can send the payment.
  const signature = base58.encode(feePayer.sign(transaction.message));
  const [accounts, status] = await Promise.all([
    parts.readAccounts([source, destination, mint, feePayer.address]),
    parts.readStatus(signature),
  ]);
  refuseIfLanded(status);
  const paused = checkMint(accounts, payment, terms);
  const { from, to } = checkAccounts(accounts, payment, terms);
  if ((accounts.get(feePayer.address)?.lamports ?? 0) < RESERVE_LAMPORTS + payment.fee)
    throw new UnusableError(ground.network.id, `the fee payer, ${feePayer.address}, has run out of SOL.`);

  const lifetime = await parts.blockhashes.lifetimeOf(transaction.blockhash);
  if (!lifetime) {
    throw refusal(
      "transaction_expired",
      `The transaction's blockhash has expired, or is not one of ${ground.network.name}. Sign a new payment.`,
    );
  }
  const { lastHeight, validBefore } = lifetime;
  const request: Request = {
    transaction: Buffer.from(transaction.wire)
      .fill(0, FEE_PAYER_SIGNATURE_AT, PAYER_SIGNATURE_AT)
      .toString("base64"),
    blockhashSlot: lifetime.slot,
    fromSlot: accounts.slot,
    lastHeight,
  };
  await requireRunnable(parts, payment, request, { from, to, paused });

  const funds = { balance: from.amount, block: accounts.slot };
  return {
    funds,
    validBefore,
    byContract: false,
    lines: [{ counter: `payer ${ground.network.id} ${mint} ${payer}`, amount, funds }],
    catchUp: () => follower.rail.reach(funds.block),
    submit: async (tx, _paymentId, { sponsor } = {}) => {
      const detail = { source, payTo: terms.payTo, amount: String(amount), lastHeight, signature };
      await follower.follow(tx, { asset: mint, payer, nonce, detail, fromBlock: funds.block });
      return enqueueSubmission(ground, tx, { request, maxFee: payment.fee, sponsor });
    },
  };
}

function refuseIfLanded(status: Status | null): void {
  if (status?.err)
    throw refusal(
      "transaction_failed",
      "This transaction has failed on chain and cannot run again. Sign a new one.",
    );
  if (status)
    throw new PaymentRefusedError(
      "duplicate_settlement",
      "This transaction is already on chain. Sign a new one.",
    );
}

/** An issuer can set a fee or a hook at any time, so the check at start is not enough. Returns whether it is paused. */
function checkMint(accounts: Accounts, payment: SolanaPayment, { token }: Terms): boolean {
  const account = accounts.get(token.address);
  const problem = mintProblem(token, account);
  if (!account || problem) throw new PaymentRefusedError("unsupported_token", problem ?? "");
  if (account.program !== payment.tokenProgram || payment.decimals !== token.decimals) {
    throw refusal(
      "payload_mint_mismatch",
      `A transfer of ${token.symbol} must call ${account.program}, with ${token.decimals} decimals.`,
    );
  }
  return isPaused(account);
}

function checkAccounts(
  accounts: Accounts,
  { payer, source, destination, amount }: SolanaPayment,
  { token, payTo }: Terms,
): { from: TokenAccount; to: TokenAccount } {
  const usable = (role: "sender" | "receiver", address: string, owner: string): TokenAccount => {
    const account = readTokenAccount(accounts.get(address));
    const who = `${role === "sender" ? "The payer" : "The recipient"}, ${owner},`;
    // An SPL Token account can be handed to another owner and keep its address.
    if (account?.owner !== owner) {
      throw refusal(
        `payload_transaction_${role}_ata_not_found`,
        `${who} has no ${token.symbol} account. Sending it any amount of ${token.symbol} from a wallet opens one.`,
      );
    }
    if (account.frozen)
      throw refusal("transaction_simulation_failed", `${who} has a frozen ${token.symbol} account.`);
    return account;
  };
  const from = usable("sender", source, payer);
  if (from.amount < amount) {
    throw new PaymentRefusedError(
      "insufficient_funds",
      `The payer has ${from.amount} base units of ${token.symbol}, and the price is ${amount}.`,
    );
  }
  return { from, to: usable("receiver", destination, payTo) };
}
