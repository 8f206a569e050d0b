import { sha256, toHex } from "viem";
import { encodeStrKey } from "@/lib/protocol/stellar/strkey";
import { BytesReader, unreadable } from "./bytes-reader";
import type { Reading } from "./read-order";

// The numbers of Stellar's XDR unions.
const ENVELOPE_TX = 2;
const KEY_MUXED = 0x100;
const INVOKE_HOST_FUNCTION = 24;
const [SCV_I128, SCV_ADDRESS] = [10, 18];
const CREDENTIALS_ADDRESS = 1;

/**
 * The payer signs only the authorization entry, whose nonce the chain honours once. Anyone can change the
 * transaction round it, so that is no part of the payment's key.
 */
export function readStellarPayment(given: Record<string, unknown>): Reading {
  const reader = new BytesReader(given);
  skipToOperation(reader);
  expect(reader, INVOKE_HOST_FUNCTION, "a contract call");
  expect(reader, 0, "a contract call");
  readAddress(reader);
  skipText(reader);
  expect(reader, 3, "the three arguments of a transfer");
  for (let party = 0; party < 2; party++) {
    expect(reader, SCV_ADDRESS, "an address");
    readAddress(reader);
  }
  expect(reader, SCV_I128, "an amount");
  reader.take(16);

  expect(reader, 1, "one authorization entry");
  expect(reader, CREDENTIALS_ADDRESS, "an entry that the payer has signed");
  const payer = readAddress(reader);
  return {
    payer,
    key: `${payer} ${toHex(reader.take(8))}`,
    signature: sha256(reader.rest()),
    payload: { transaction: given.transaction },
    paysSeller: true,
    expiresAt: Infinity,
  };
}

function skipToOperation(reader: BytesReader): void {
  expect(reader, ENVELOPE_TX, "a transaction envelope");
  skipAccount(reader);
  // The fee and the sequence number.
  reader.take(12);
  const conditions = reader.number(4);
  if (conditions > 1) throw unreadable("expected no condition but time bounds");
  reader.take(16 * conditions);
  const memo = reader.number(4);
  if (memo === 1) skipText(reader);
  else reader.take([0, 0, 8][memo] ?? 32);
  expect(reader, 1, "one operation");
  if (reader.number(4) !== 0) skipAccount(reader);
}

function skipAccount(reader: BytesReader): void {
  reader.take(reader.number(4) === KEY_MUXED ? 40 : 32);
}

function skipText(reader: BytesReader): void {
  reader.take(Math.ceil(reader.number(4) / 4) * 4);
}

function readAddress(reader: BytesReader): string {
  const kind = reader.number(4);
  if (kind === 1) return encodeStrKey("C", reader.take(32));
  if (kind !== 0) throw unreadable("expected the address of an account or a contract");
  expect(reader, 0, "an Ed25519 key");
  return encodeStrKey("G", reader.take(32));
}

function expect(reader: BytesReader, word: number, what: string): void {
  if (reader.number(4) !== word) throw unreadable(`expected ${what}`);
}
