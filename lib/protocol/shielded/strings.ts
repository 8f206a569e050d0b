import { equalBytes } from "@noble/curves/utils.js";
import { base58 } from "@scure/base";
import {
  bytesToBigInt,
  bytesToHex,
  concatBytes,
  getAddress,
  hexToBytes,
  keccak256,
  numberToBytes,
  stringToBytes,
} from "viem";
import type { PoolId, Quote } from "./context";
import { ShieldedError } from "./errors";
import { FIELD } from "./field";
import type { Secret } from "./note";

/** What a link holds. Whoever has it can spend the note. */
export type PoolSecret = PoolId & { secret: Secret };
/** A seller's secret names the price, so that a smaller payment to it cannot pass for the sale. */
export type RequestSecret = PoolSecret & { amount: bigint };
export type PoolQuote = PoolId & Quote;

/*
 * Each string is a prefix and the base58 of: version (1 byte), chain id (6), pool (20), body, checksum (4).
 * The checksum covers the prefix too, so one kind never reads as another.
 */
const VERSION = 1;
const HEAD_BYTES = 27;
const CHECKSUM_BYTES = 4;
const MAX_LENGTH = 256;

const LINK = { prefix: "", noun: "link", code: "invalid_link", bodyBytes: 32 } as const;
const QUOTE = { prefix: "spr_", noun: "quote", code: "invalid_quote", bodyBytes: 56 } as const;
const SECRET = {
  prefix: "sprkey_",
  noun: "request's secret",
  code: "invalid_secret",
  bodyBytes: 48,
} as const;
type Kind = typeof LINK | typeof QUOTE | typeof SECRET;

function checksum({ prefix }: Kind, bytes: Uint8Array): Uint8Array {
  return keccak256(concatBytes([stringToBytes(prefix), bytes]), "bytes").subarray(0, CHECKSUM_BYTES);
}

function pack(kind: Kind, { chainId, pool }: PoolId, body: Uint8Array[]): string {
  const head = [Uint8Array.of(VERSION), numberToBytes(chainId, { size: 6 }), hexToBytes(pool)];
  const bytes = concatBytes([...head, ...body]);
  return kind.prefix + base58.encode(concatBytes([bytes, checksum(kind, bytes)]));
}

function decode(digits: string): Uint8Array {
  try {
    return digits.length > MAX_LENGTH ? new Uint8Array() : base58.decode(digits);
  } catch {
    return new Uint8Array();
  }
}

function unpack(kind: Kind, text: string): PoolId & { body: Uint8Array } {
  const refuse = (message: string): ShieldedError => new ShieldedError(kind.code, message);
  const other = [QUOTE, SECRET].find((each) => each !== kind && text.startsWith(each.prefix));
  if (other) throw refuse(`This is a ${other.noun}, not a ${kind.noun}.`);
  if (!text.startsWith(kind.prefix))
    throw refuse(`This is not a ${kind.noun}, which starts with ${kind.prefix}`);

  const whole = decode(text.slice(kind.prefix.length));
  const bytes = whole.subarray(0, -CHECKSUM_BYTES);
  const intact = bytes.length > 0 && equalBytes(whole.subarray(-CHECKSUM_BYTES), checksum(kind, bytes));
  if (intact && bytes[0] !== VERSION)
    throw refuse(
      `This ${kind.noun} is of version ${bytes[0]}, and only version ${VERSION} can be read here.`,
    );
  if (!intact || bytes.length !== HEAD_BYTES + kind.bodyBytes)
    throw refuse(`This ${kind.noun} is cut off or mistyped. Copy the whole of it again.`);
  return {
    chainId: Number(bytesToBigInt(bytes.subarray(1, 7))),
    pool: getAddress(bytesToHex(bytes.subarray(7, HEAD_BYTES))),
    body: bytes.subarray(HEAD_BYTES),
  };
}

/** The secret is in the fragment, which a browser sends to no server. */
export function formatLink(origin: string, link: PoolSecret): string {
  return `${origin.replace(/\/$/, "")}/claim#${pack(LINK, link, [hexToBytes(link.secret)])}`;
}

/** Reads a whole link, or its fragment alone. */
export function parseLink(input: string): PoolSecret {
  const text = input.trim();
  const fragment = text.slice(text.indexOf("#") + 1);
  if (fragment === "" || /^https?:\/\//i.test(fragment))
    throw new ShieldedError("invalid_link", "This link is cut off: the part after # is missing.");
  const { body, ...pool } = unpack(LINK, fragment);
  return { ...pool, secret: bytesToHex(body) };
}

export function formatQuote(quote: PoolQuote): string {
  return pack(QUOTE, quote, [
    numberToBytes(quote.precommitment, { size: 32 }),
    numberToBytes(quote.amount, { size: 16 }),
    numberToBytes(quote.expiresAt, { size: 8 }),
  ]);
}

export function parseQuote(input: string): PoolQuote {
  const { body, ...pool } = unpack(QUOTE, input.trim());
  const precommitment = bytesToBigInt(body.subarray(0, 32));
  const amount = bytesToBigInt(body.subarray(32, 48));
  const expiresAt = bytesToBigInt(body.subarray(48));
  // The last second that a Date can hold.
  if (precommitment >= FIELD || amount === 0n || expiresAt > 8_640_000_000_000n)
    throw new ShieldedError(
      "invalid_quote",
      "This quote's terms cannot be paid. Ask the seller for another.",
    );
  return { ...pool, precommitment, amount, expiresAt };
}

/** What a seller keeps in order to redeem a request. */
export function formatRequestSecret(request: RequestSecret): string {
  return pack(SECRET, request, [hexToBytes(request.secret), numberToBytes(request.amount, { size: 16 })]);
}

export function parseRequestSecret(input: string): RequestSecret {
  const { body, ...pool } = unpack(SECRET, input.trim());
  return { ...pool, secret: bytesToHex(body.subarray(0, 32)), amount: bytesToBigInt(body.subarray(32)) };
}
