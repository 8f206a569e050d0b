import type { WalletAccount } from "@wallet-standard/base";
import { createStore } from "@/components/ui/create-store";
import { accountChanged } from "@/components/wallet/while-account-is";
import { solanaAccount, type SolanaWallet } from "./features";

export type SolanaConnection = { wallet: SolanaWallet; account: WalletAccount };

const REMEMBERED_KEY = "meterlock.solana-wallet";

export const solanaConnection = createStore<SolanaConnection | null>(null);

let stopFollowing: (() => void) | undefined;

function follow(wallet: SolanaWallet, first: WalletAccount): void {
  stopFollowing?.();
  stopFollowing = wallet.features["standard:events"].on("change", ({ accounts }) => {
    if (!accounts) return;
    const account = solanaAccount(accounts);
    solanaConnection.set(account ? { wallet, account } : null);
  });
  localStorage.setItem(REMEMBERED_KEY, wallet.name);
  solanaConnection.set({ wallet, account: first });
}

export async function connectSolana(wallet: SolanaWallet): Promise<void> {
  const account = solanaAccount((await wallet.features["standard:connect"].connect()).accounts);
  if (!account) throw new Error(`${wallet.name} shared no Solana account.`);
  follow(wallet, account);
}

/** Goes back to the wallet that was used last, if it needs no prompt for that. */
export async function reconnectSolana(wallets: SolanaWallet[]): Promise<void> {
  const wallet = wallets.find(({ name }) => name === localStorage.getItem(REMEMBERED_KEY));
  if (!wallet || solanaConnection.get()) return;
  const shared = await wallet.features["standard:connect"].connect({ silent: true }).catch(() => null);
  const account = shared && solanaAccount(shared.accounts);
  if (account && !solanaConnection.get()) follow(wallet, account);
}

/** Some wallets never answer a prompt that was open when the account changed, so the wait ends here. */
export function whileSolanaAccountIs<Result>(address: string, prompt: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const stopWatching = solanaConnection.subscribe(() => {
      const now = solanaConnection.get()?.account.address;
      if (now === address) return;
      stopWatching();
      reject(accountChanged(now));
    });
    void prompt.then(resolve, reject).finally(stopWatching);
  });
}
