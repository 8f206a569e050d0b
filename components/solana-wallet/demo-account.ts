import {
  createKeyPairSignerFromPrivateKeyBytes,
  getAddressEncoder,
  getTransactionDecoder,
  getTransactionEncoder,
  partiallySignTransaction,
  type KeyPairSigner,
} from "@solana/kit";
import type { WalletAccount } from "@wallet-standard/base";
import { sha256 } from "viem";
import { fetchDemo } from "@/components/api/demo";

/** Its seed is the hash of the demo wallet's EVM key, so that it lasts as long as that does. */
async function demoSigner(): Promise<KeyPairSigner> {
  return createKeyPairSignerFromPrivateKeyBytes(sha256((await fetchDemo()).wallet.privateKey, "bytes"));
}

export async function demoAccount(): Promise<WalletAccount> {
  const { address } = await demoSigner();
  return {
    address,
    publicKey: new Uint8Array(getAddressEncoder().encode(address)),
    chains: ["solana:localnet"],
    features: ["solana:signTransaction"],
  };
}

export async function signAsDemo(transaction: Uint8Array): Promise<Uint8Array> {
  const { keyPair } = await demoSigner();
  const signed = await partiallySignTransaction([keyPair], getTransactionDecoder().decode(transaction));
  return new Uint8Array(getTransactionEncoder().encode(signed));
}
