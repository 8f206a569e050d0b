import { ed25519 } from "@noble/curves/ed25519.js";
import { base64 } from "@scure/base";
import { decodeStrKey, encodeStrKey } from "@/lib/protocol/stellar/strkey";
import { invalidOption } from "../client/check-options";
import { orRejected } from "../client/signer";

type Failed = { error?: unknown };
type SignOptions = { networkPassphrase: string; address: string };

/** A wallet as SEP-43 describes it, such as Freighter. One with an `address` is not asked for it. */
export type Sep43Signer = (
  { address: string } | { getAddress: () => Promise<{ address: string } & Failed> }
) & {
  signAuthEntry: (
    preimage: string,
    options: SignOptions,
  ) => Promise<{ signedAuthEntry: string | Uint8Array | null } & Failed>;
};

/** A secret key starts with S. */
export type StellarSource = string | Sep43Signer;

export type Source = {
  address: string | undefined;
  connect: () => Promise<string>;
  sign: (entry: { preimage: string; digest: Uint8Array }, options: SignOptions) => Promise<Uint8Array>;
};

export function readSource(source: StellarSource): Source {
  return typeof source === "string" ? fromSecret(source) : fromWallet(Object(source) as Sep43Signer);
}

function fromSecret(secret: string): Source {
  const seed = decodeStrKey("S", secret.trim());
  if (!seed) throw invalidOption("stellar", "expected a secret key: 56 characters that start with S");
  const address = encodeStrKey("G", ed25519.getPublicKey(seed));
  return { address, connect: async () => address, sign: async ({ digest }) => ed25519.sign(digest, seed) };
}

function fromWallet(wallet: Sep43Signer): Source {
  const hasAccount =
    "address" in wallet ? decodeStrKey("G", wallet.address) : typeof wallet.getAddress === "function";
  if (typeof wallet.signAuthEntry !== "function" || !hasAccount)
    throw invalidOption(
      "stellar",
      "expected a secret key, or a signer with signAuthEntry and an account's address or getAddress",
    );
  const source: Source = {
    address: "address" in wallet ? wallet.address : undefined,
    connect: () =>
      orRejected(async () => {
        const { address, error }: { address: string } & Failed =
          "address" in wallet ? wallet : await wallet.getAddress();
        if (error || !decodeStrKey("G", address)) throw error ?? new Error("it has no account");
        return (source.address = address);
      }),
    sign: ({ preimage, digest }, options) =>
      orRejected(async () => {
        const { signedAuthEntry: signed, error } = await wallet.signAuthEntry(preimage, options);
        if (error || !signed) throw error ?? new Error("it gave no signature");
        const signature = typeof signed === "string" ? base64.decode(signed) : Uint8Array.from(signed);
        const key = decodeStrKey("G", options.address);
        if (key && signature.length === 64 && ed25519.verify(signature, digest, key)) return signature;
        throw new Error(`its signature is not that of ${options.address}, or is for another network`);
      }),
  };
  return source;
}
