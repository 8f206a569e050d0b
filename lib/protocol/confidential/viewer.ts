import { secp256k1 } from "@noble/curves/secp256k1.js";
import { concatBytes } from "@noble/curves/utils.js";
import { type Address, bytesToHex, concat, getAddress, type Hex, hexToBytes, keccak256, slice } from "viem";
import type { TokenPlace } from "./requests";
import { ConfidentialError, deriveKey, openValue, sealValue } from "./seal";

/** The contract's `PublicKey`: a point on secp256k1. */
export type ViewerPublicKey = { x: Hex; y: Hex };

/** `privateKey` reads balances and can spend nothing. `address` is what `setViewerAddress` takes. */
export type ViewerKey = { privateKey: Hex; publicKey: ViewerPublicKey; address: Address };

export type BalanceContext = TokenPlace & { holder: Address };

export function viewerKeyOf(privateKey: string): ViewerKey {
  const point = bytesToHex(secp256k1.getPublicKey(readPrivateKey(privateKey), false).subarray(1));
  return {
    privateKey: privateKey.toLowerCase() as Hex,
    publicKey: { x: slice(point, 0, 32), y: slice(point, 32) },
    address: getAddress(slice(keccak256(point), 12)),
  };
}

export function randomViewerKey(): ViewerKey {
  return viewerKeyOf(bytesToHex(secp256k1.utils.randomSecretKey()));
}

/** What a wallet signs to get its viewer key again on any device. A higher `generation` gives a new key. */
export function viewerKeyMessage({ chainId, token, holder }: BalanceContext, generation = 1): string {
  return [
    "Make my view key for a confidential token.",
    "Whoever has this signature can read my balance, but cannot spend it.",
    "",
    `Holder: ${getAddress(holder)}`,
    `Token: ${getAddress(token)}`,
    `Chain: ${chainId}`,
    `Key: ${generation}`,
  ].join("\n");
}

/** The same key each time only from a wallet that signs deterministically, as ordinary accounts do. */
export function viewerKeyFromSignature(signature: Hex): ViewerKey {
  if (!/^0x([0-9a-f]{2}){64,}$/i.test(signature))
    throw new ConfidentialError("A signature is at least 64 bytes of hex.");
  // Wallets differ in how they write the last of an ordinary signature's 65 bytes.
  return viewerKeyOf(keccak256(signature.length === 132 ? slice(signature, 0, 64) : signature));
}

/** Opens what `encryptedBalanceOf` returns. */
export function openBalance(encrypted: Hex, privateKey: string, context: BalanceContext): bigint {
  const secret = readPrivateKey(privateKey);
  const bytes = /^0x[0-9a-f]{128}$/i.test(encrypted) ? hexToBytes(encrypted) : new Uint8Array();
  const once = concatBytes(Uint8Array.of(2), bytes.subarray(0, 32));
  if (!secp256k1.utils.isValidPublicKey(once))
    throw new ConfidentialError("That is not an encrypted balance.");
  const balance = openValue(sharedKey(secret, once, context), bytes.subarray(32));
  if (balance === undefined) throw new ConfidentialError("This view key does not open this balance.");
  return balance;
}

/** For members: ECIES, as a one-time key's x and the sealed value. That key comes from `secret`, so all write the same bytes. */
export function sealForViewer(
  balance: bigint,
  { x, y }: ViewerPublicKey,
  secret: Uint8Array,
  context: BalanceContext,
): [Hex, Hex] {
  const once = secp256k1.utils.randomSecretKey(deriveKey(secret, "ephemeral", context, context.holder, 48));
  const key = sharedKey(once, hexToBytes(concat(["0x04", x, y])), context);
  return [bytesToHex(secp256k1.getPublicKey(once).subarray(1)), bytesToHex(sealValue(key, balance))];
}

/** Only the shared point's x is used, which a point and its negative have in common. */
function sharedKey(secret: Uint8Array, other: Uint8Array, context: BalanceContext): Uint8Array {
  return deriveKey(secp256k1.getSharedSecret(secret, other).subarray(1), "viewer", context, context.holder);
}

function readPrivateKey(text: string): Uint8Array {
  const bytes = /^0x[0-9a-f]{64}$/i.test(text) ? hexToBytes(text as Hex) : undefined;
  if (!bytes || !secp256k1.utils.isValidSecretKey(bytes))
    throw new ConfidentialError("A view key is 0x and 64 hex digits: a secp256k1 private key.");
  return bytes;
}
