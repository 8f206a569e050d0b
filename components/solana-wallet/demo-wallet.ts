import type { SolanaWallet } from "./features";

const loadAccount = (): Promise<typeof import("./demo-account")> => import("./demo-account");

/** The local mode's demo wallet on Solana. It signs whatever it is asked to, with no prompt. */
export const demoSolanaWallet: SolanaWallet = {
  version: "1.0.0",
  name: "Demo wallet",
  icon: "data:image/png;base64,",
  chains: ["solana:localnet"],
  accounts: [],
  features: {
    "standard:connect": {
      version: "1.0.0",
      connect: async () => ({ accounts: [await (await loadAccount()).demoAccount()] }),
    },
    "standard:events": { version: "1.0.0", on: () => () => undefined },
    "solana:signTransaction": {
      version: "1.0.0",
      supportedTransactionVersions: ["legacy", 0],
      async signTransaction(...inputs) {
        const { signAsDemo } = await loadAccount();
        return Promise.all(
          inputs.map(async ({ transaction }) => ({ signedTransaction: await signAsDemo(transaction) })),
        );
      },
    },
  },
};
