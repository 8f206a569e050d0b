import { type Address, type Hex, hashMessage, type PublicClient } from "viem";
import { isSignedBy, parseEcdsa } from "../rails/evm/ecdsa";

export type SignedMessage = { address: Address; message: string; signature: Hex };

export function isSignedByKey({ address, message, signature }: SignedMessage): boolean {
  const ecdsa = parseEcdsa(signature);
  return ecdsa !== null && isSignedBy(address, hashMessage(message, "bytes"), ecdsa);
}

/** Checks a `personal_sign` signature, of a key or of a smart-contract wallet on the client's chain. */
export async function isSignedByWallet(client: PublicClient, signed: SignedMessage): Promise<boolean> {
  return isSignedByKey(signed) || (await client.verifyMessage(signed).catch(() => false));
}
