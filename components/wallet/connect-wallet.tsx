import { useMutation } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import type { Address } from "viem";
import { useConfig, useConnection, type Connector } from "wagmi";
import { connect, getConnections, switchConnection } from "wagmi/actions";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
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
  if (connecting.isPending) {
    const cancel = (
      <Button size="sm" onClick={connecting.reset}>
        Cancel
      </Button>
    );
    return <Notice actions={cancel}>Approve the connection in your wallet.</Notice>;
  }
  return (
    <div className="flex flex-col gap-2">
      <p className="text-[13px] font-medium">Choose a wallet</p>
      {connecting.error && <Notice tone="danger">{describeWalletError(connecting.error)}</Notice>}
      <WalletList onChoose={connecting.mutate} />
    </div>
  );
}
