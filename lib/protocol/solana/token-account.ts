import { sha256 } from "@noble/hashes/sha2.js";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { base58 } from "@scure/base";
import { type Address, isOffCurveAddress } from "@solana/kit";
import { ASSOCIATED_TOKEN_PROGRAM } from "./networks";

const SUFFIX = concatBytes(base58.decode(ASSOCIATED_TOKEN_PROGRAM), utf8ToBytes("ProgramDerivedAddress"));
const MAX_REMEMBERED = 20_000;
const remembered = new Map<string, string>();

/** The associated token account, where `owner` holds `mint`. Kit's own derivation is asynchronous. */
export function tokenAccountOf(owner: string, mint: string, tokenProgram: string): string {
  const key = `${owner} ${mint} ${tokenProgram}`;
  const known = remembered.get(key);
  if (known) return known;
  const seeds = concatBytes(...[owner, tokenProgram, mint].map((address) => base58.decode(address)));
  for (let bump = 255; bump > 0; bump--) {
    const address = base58.encode(sha256(concatBytes(seeds, Uint8Array.of(bump), SUFFIX)));
    if (!isOffCurveAddress(address as Address)) continue;
    if (remembered.size >= MAX_REMEMBERED) remembered.clear();
    remembered.set(key, address);
    return address;
  }
  throw new Error(`${owner} has no token account address for ${mint}.`);
}
