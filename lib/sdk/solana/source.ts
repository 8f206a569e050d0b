import { ed25519 } from "@noble/curves/ed25519.js";
import { equalBytes } from "@noble/curves/utils.js";
import { base58 } from "@scure/base";
import { readAddress } from "../addresses";
import { invalidOption } from "../client/check-options";

type Signs = (transactions: never) => Promise<readonly unknown[]>;

/** A signer of `@solana/kit` that signs without sending. */
export type KitSigner = { address: string } & (
  { signTransactions: Signs } | { modifyAndSignTransactions: Signs }
);

/** A Wallet Standard wallet, and one of the accounts that it is connected with. */
export type StandardAccount = { wallet: { features: object }; account: { address: string } };

/** A secret key is its 64 bytes: as they are, in base58, or as the JSON that `solana-keygen` writes. */
export type SolanaSource = string | Uint8Array | KitSigner | StandardAccount;

type SignInput = { account: object; transaction: Uint8Array; chain?: string };
type SignFeature = {
  signTransaction: (input: SignInput) => Promise<readonly { signedTransaction: Uint8Array }[]>;
};

export type Source = { address: string } & (
  | { signMessage: (message: Uint8Array) => Uint8Array }
  | { signWire: (transaction: Uint8Array, chain?: string) => Promise<Uint8Array | undefined> }
  | { kit: KitSigner }
);

export function readSource(source: SolanaSource): Source {
  if (typeof source === "string" || source instanceof Uint8Array) return fromSecret(source);
  const given = Object(source) as KitSigner | StandardAccount;
  const read = "wallet" in given ? fromWallet(given) : fromKit(given);
  if (read && readAddress("solana", read.address)) return read;
  throw invalidOption(
    "solana",
    "expected a secret key, a kit signer that signs transactions, or { wallet, account } with solana:signTransaction",
  );
}

function fromKit(kit: KitSigner): Source | undefined {
  return "signTransactions" in kit || "modifyAndSignTransactions" in kit
    ? { address: kit.address, kit }
    : undefined;
}

function fromWallet({ wallet, account }: StandardAccount): Source | undefined {
  const feature = (wallet?.features as Record<string, SignFeature> | undefined)?.["solana:signTransaction"];
  return (
    feature && {
      address: account?.address,
      signWire: async (transaction, chain) =>
        (await feature.signTransaction({ account, transaction, chain }))[0]?.signedTransaction,
    }
  );
}

function fromSecret(secret: string | Uint8Array): Source {
  const bytes = typeof secret === "string" ? decodeSecret(secret.trim()) : Uint8Array.from(secret);
  const [seed, publicKey] = [bytes.slice(0, 32), bytes.slice(32)];
  // An address has the length of a bare seed, so only the pair is taken.
  if (bytes.length !== 64 || !equalBytes(ed25519.getPublicKey(seed), publicKey))
    throw invalidOption("solana", "expected a secret key of 64 bytes, in base58 or as a JSON list");
  return { address: base58.encode(publicKey), signMessage: (message) => ed25519.sign(message, seed) };
}

function decodeSecret(text: string): Uint8Array {
  try {
    return text.startsWith("[") ? Uint8Array.from(JSON.parse(text) as number[]) : base58.decode(text);
  } catch {
    // The library's own message may quote the key.
    return new Uint8Array();
  }
}
