import type { Wallet, WalletAccount } from "@wallet-standard/base";

type Signing = { account: WalletAccount; transaction: Uint8Array; chain?: string };

/** The parts of the Wallet Standard that paying uses. */
export type SolanaFeatures = {
  "standard:connect": {
    version: "1.0.0";
    connect: (input?: { silent?: boolean }) => Promise<{ accounts: readonly WalletAccount[] }>;
  };
  "standard:events": {
    version: "1.0.0";
    on: (event: "change", listener: (changed: { accounts?: readonly WalletAccount[] }) => void) => () => void;
  };
  "solana:signTransaction": {
    version: "1.0.0";
    supportedTransactionVersions: readonly ("legacy" | number)[];
    signTransaction: (...inputs: Signing[]) => Promise<readonly { signedTransaction: Uint8Array }[]>;
  };
};

export type SolanaWallet = Omit<Wallet, "features"> & { features: SolanaFeatures };

const NEEDED: (keyof SolanaFeatures)[] = ["standard:connect", "standard:events", "solana:signTransaction"];

export function isSolanaWallet(wallet: Wallet): wallet is Wallet & SolanaWallet {
  return NEEDED.every((feature) => feature in wallet.features);
}

/** One wallet can hold accounts of several families of chains. */
export function solanaAccount(accounts: readonly WalletAccount[]): WalletAccount | undefined {
  return accounts.find(({ chains }) => chains.some((chain) => chain.startsWith("solana:")));
}
