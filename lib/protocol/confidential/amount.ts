import { bn254 } from "@noble/curves/bn254.js";
import { type Address, bytesToHex, concat, type Hex, hexToBytes, isAddress, keccak256 } from "viem";
import { g2FromHex, g2ToHex } from "../bls/evm";
import { type G1, G2, InvalidPointError } from "../bls/points";
import { randomSecretKey } from "../bls/signature";
import type { TokenPlace } from "./requests";
import { ConfidentialError, deriveKey, openValue, sealValue } from "./seal";
import { type SecretName, secretPoint } from "./secret-point";

/** `sender` is the account that will call the token: the holder, or the spender of an allowance. */
export type AmountContext = TokenPlace & { sender: Address };

/** Where the one-time point ends in an amount's hex. */
const POINT_END = 2 + 256;

/**
 * Boneh–Franklin encryption to an identity made of the chain, the token, the sender and the one-time point, so it opens
 * for no other. `committeeKey` is what the token's `committeeKey()` returns. The result is always 160 bytes.
 */
export function encryptAmount(amount: bigint, committeeKey: Hex, context: AmountContext): Hex {
  if (![context.token, context.sender].every((address) => isAddress(address, { strict: false })))
    throw new ConfidentialError("The token and the sender must be addresses.");
  const once = randomSecretKey();
  const point = g2ToHex(G2.BASE.multiply(once));
  const identity = secretPoint(context, amountSecretName(point, context.sender));
  const key = keyOf(identity.multiply(once), g2FromHex(committeeKey), context);
  return concat([point, bytesToHex(sealValue(key, amount))]);
}

export function amountSecretName(encrypted: Hex, sender: Address): SecretName {
  return `amount ${sender} ${keccak256(encrypted.slice(0, POINT_END) as Hex)}`;
}

/** For members. `undefined` for anything that `encryptAmount` did not make for this context. */
export function openAmount(encrypted: Hex, secret: G1, context: AmountContext): bigint | undefined {
  try {
    const key = keyOf(secret, g2FromHex(encrypted.slice(0, POINT_END)), context);
    return openValue(key, hexToBytes(`0x${encrypted.slice(POINT_END)}`));
  } catch (error) {
    if (error instanceof InvalidPointError) return undefined;
    throw error;
  }
}

function keyOf(g1: G1, g2: G2, context: AmountContext): Uint8Array {
  return deriveKey(bn254.fields.Fp12.toBytes(bn254.pairing(g1, g2)), "amount", context, context.sender);
}
