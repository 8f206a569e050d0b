import { base58 } from "@scure/base";
import { sha256, toHex } from "viem";
import { BytesReader, unreadable } from "./bytes-reader";
import type { Reading } from "./read-order";
import type { Terms } from "./terms";

const VERSION_0 = 0x80;
/** Counts below this take one byte. A transaction has no room for as many accounts. */
const SHORT_COUNT = 0x80;

/** The chain runs a message once, and the payer signs every byte of it. The fee payer's signature is anyone's to fill in. */
export function readSolanaPayment(given: Record<string, unknown>, { token }: Terms): Reading {
  const reader = new BytesReader(given);
  if (reader.number(1) !== 2) throw unreadable("expected two signers, the fee payer and the payer");
  reader.take(64);
  const signature = toHex(reader.take(64));
  const message = reader.rest();
  if (message[0] === VERSION_0) reader.take(1);
  const [signers] = reader.take(3);
  const count = reader.number(1);
  const accounts = Array.from({ length: count < SHORT_COUNT ? count : 0 }, () =>
    base58.encode(reader.take(32)),
  );
  const [feePayer, payer] = accounts;
  if (signers !== 2 || !feePayer || !payer)
    throw unreadable("expected a legacy or version 0 message with two signers");
  return {
    payer,
    key: `${payer} ${sha256(message)}`,
    signature,
    payload: { transaction: given.transaction },
    paysSeller: accounts.includes(token.address),
    sender: feePayer,
    expiresAt: Infinity,
  };
}
