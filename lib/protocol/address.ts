import { secp256k1 } from "@noble/curves/secp256k1.js";
import { type Address, checksumAddress, zeroAddress } from "viem";
import { publicKeyToAddress } from "viem/utils";

export class InvalidAddressError extends Error {
  override readonly name = "InvalidAddressError";
}

/** Reads an EVM address in one letter case or checksummed, and returns it checksummed. */
export function parseAddress(input: string): Address {
  const text = input.trim();
  if (!/^0x[0-9a-fA-F]{40}$/.test(text)) {
    throw new InvalidAddressError("expected an EVM address: 0x and 40 hex digits");
  }
  const address = checksumAddress(text as Address);
  const digits = text.slice(2);
  if (text !== address && digits !== digits.toLowerCase() && digits !== digits.toUpperCase()) {
    throw new InvalidAddressError("the address has a wrong checksum; check it for a typing mistake");
  }
  return address;
}

/** An address that money is sent to. */
export function parseRecipient(input: string): Address {
  const address = parseAddress(input);
  if (address === zeroAddress) throw new InvalidAddressError("the zero address cannot receive payments");
  return address;
}

/** A signer, given by its address or by its secp256k1 public key. */
export function parseSigner(input: string): Address {
  const digits = /^(?:0x)?([0-9a-f]{66}|[0-9a-f]{130})$/i.exec(input.trim())?.[1];
  if (!digits) return parseAddress(input);
  try {
    return publicKeyToAddress(`0x${secp256k1.Point.fromHex(digits).toHex(false)}`);
  } catch {
    throw new InvalidAddressError("this is not a secp256k1 public key");
  }
}
