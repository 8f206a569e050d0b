import { useMutation } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import type { Address } from "viem";
import { useConfig, useConnection, type Connector } from "wagmi";
import { connect, getConnections, switchConnection } from "wagmi/actions";
import { Notice } from "@/components/ui/notice";
import { AwaitingWallet } from "./awaiting-wallet";
import { describeWalletError } from "./wallet-error";
import { WalletList } from "./wallet-list";

type ConnectWalletProps = { children: (account: Address, chooseAnother: () => void) => ReactNode };

/** Offers the browser's wallets until one is connected, then hands its account to `children`. */
export function ConnectWallet({ children }: ConnectWalletProps): ReactNode {
  const config = useConfig();
  const { status, address } = useConnection();
  const [choosing, setChoosing] = useState(false);
  const connecting = useMutation({
    async mutationFn(connector: Connector): Promise<void> {
      const known = getConnections(config).some((open) => open.connector.uid === connector.uid);
      await (known ? switchConnection(config, { connector }) : connect(config, { connector }));
    },
    onSuccess: () => setChoosing(false),
  });

  if (status === "connected" && !choosing) return children(address, () => setChoosing(true));
  if (connecting.isPending)
    return (
      <AwaitingWallet onCancel={connecting.reset}>Approve the connection in your wallet.</AwaitingWallet>
    );
  return (
    <div className="flex flex-col gap-2">
      <p className="text-[13px] font-medium">Choose a wallet</p>
      {connecting.error && <Notice tone="danger">{describeWalletError(connecting.error)}</Notice>}
      <WalletList onChoose={connecting.mutate} />
    </div>
  );
}
