import type { ReactNode } from "react";
import { useConnect } from "wagmi";
import { Notice } from "@/components/ui/notice";
import { describeWalletError } from "@/components/wallet/wallet-error";
import { WalletList } from "@/components/wallet/wallet-list";

/** For a step that needs a wallet. A session outlives the wallet's connection. */
export function ConnectWallet(): ReactNode {
  const connecting = useConnect();
  return (
    <>
      <p className="text-[13px] font-medium">Connect a wallet to go on</p>
      <WalletList onChoose={(connector) => connecting.mutate({ connector })} />
      {connecting.error && <Notice tone="danger">{describeWalletError(connecting.error)}</Notice>}
    </>
  );
}
