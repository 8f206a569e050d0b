type Reply = { result?: unknown; error?: { code: number; message: string } };

declare function askSolanaWallet(method: string, param?: unknown): Promise<Reply>;

/** Runs in the page: a Wallet Standard wallet that forwards to `TestSolanaWallet`. */
export function registerSolanaWallet(): void {
  const chains = ["solana:localnet"];
  const accountsAt = (address: unknown) =>
    address ? [{ address, publicKey: new Uint8Array(32), chains, features: ["solana:signTransaction"] }] : [];

  async function ask(method: string, param?: unknown): Promise<unknown> {
    const { result, error } = await askSolanaWallet(method, param);
    if (error) throw Object.assign(new Error(error.message), { code: error.code });
    return result;
  }

  const wallet = {
    version: "1.0.0",
    name: "Test Solana",
    icon: "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg'/%3E",
    chains,
    accounts: [],
    features: {
      "standard:connect": {
        version: "1.0.0",
        connect: async ({ silent = false } = {}) => ({ accounts: accountsAt(await ask("connect", silent)) }),
      },
      "standard:events": {
        version: "1.0.0",
        on(_event: string, listener: (changed: object) => void) {
          const tell = (event: Event) => listener({ accounts: accountsAt((event as CustomEvent).detail) });
          addEventListener("test-solana-wallet", tell);
          return () => removeEventListener("test-solana-wallet", tell);
        },
      },
      "solana:signTransaction": {
        version: "1.0.0",
        supportedTransactionVersions: [0],
        signTransaction: async ({ transaction }: { transaction: Uint8Array }) => [
          { signedTransaction: Uint8Array.from((await ask("sign", [...transaction])) as number[]) },
        ],
      },
    },
  };
  addEventListener("wallet-standard:app-ready", (event) => (event as CustomEvent).detail.register(wallet));
}
