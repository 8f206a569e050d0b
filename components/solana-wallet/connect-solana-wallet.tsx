import { useMutation } from "@tanstack/react-query";
import { getWallets } from "@wallet-standard/app";
import { useEffect, useMemo, useState, useSyncExternalStore, type ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { AwaitingWallet } from "@/components/wallet/awaiting-wallet";
import { WalletButton } from "@/components/wallet/wallet-button";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { connectSolana, reconnectSolana, solanaConnection } from "./connection";
import { demoSolanaWallet } from "./demo-wallet";
import { isSolanaWallet, type SolanaWallet } from "./features";

type ConnectProps = {
  withDemo: boolean;
  children: (address: string, chooseAnother: () => void) => ReactNode;
};

function watchWallets(onChange: () => void): () => void {
  const stops = [getWallets().on("register", onChange), getWallets().on("unregister", onChange)];
  return () => stops.forEach((stop) => stop());
}

/** Offers the browser's Wallet Standard wallets until one is connected, then hands its address to `children`. */
export function ConnectSolanaWallet({ withDemo, children }: ConnectProps): ReactNode {
  const registered = useSyncExternalStore(watchWallets, getWallets().get);
  const wallets = useMemo(
    (): SolanaWallet[] => [...registered.filter(isSolanaWallet), ...(withDemo ? [demoSolanaWallet] : [])],
    [registered, withDemo],
  );
  const connection = useSyncExternalStore(solanaConnection.subscribe, solanaConnection.get);
  const [choosing, setChoosing] = useState(false);
  const connecting = useMutation({ mutationFn: connectSolana, onSuccess: () => setChoosing(false) });
  useEffect(() => void reconnectSolana(wallets), [wallets]);

  if (connection && !choosing) return children(connection.account.address, () => setChoosing(true));
  if (connecting.isPending)
    return (
      <AwaitingWallet onCancel={connecting.reset}>Approve the connection in your wallet.</AwaitingWallet>
    );
  return (
    <div className="flex flex-col gap-2">
      <p className="text-[13px] font-medium">Choose a Solana wallet</p>
      {connecting.error && <Notice tone="danger">{describeWalletError(connecting.error)}</Notice>}
      {wallets.map((wallet) => (
        <WalletButton
          key={wallet.name}
          name={wallet.name}
          icon={wallet === demoSolanaWallet ? undefined : wallet.icon}
          isDemo={wallet === demoSolanaWallet}
          onClick={() => connecting.mutate(wallet)}
        />
      ))}
      {!registered.some(isSolanaWallet) && (
        <Notice>
          No Solana wallet was found in this browser. To use your own, install Phantom, Solflare or another
          and reload.
        </Notice>
      )}
    </div>
  );
}
