import type { ReactNode } from "react";
import { useConnectors, type Connector } from "wagmi";
import { Notice } from "@/components/ui/notice";
import { DEMO_WALLET_ID, LEGACY_WALLET_ID } from "./wagmi-config";
import { WalletButton } from "./wallet-button";

/** Every wallet in this browser, then the demo wallet where there is one. */
export function WalletList({ onChoose }: { onChoose: (connector: Connector) => void }): ReactNode {
  const connectors = useConnectors();
  const demo = connectors.filter(({ id }) => id === DEMO_WALLET_ID);
  const announced = connectors.filter(({ id }) => id !== DEMO_WALLET_ID && id !== LEGACY_WALLET_ID);
  const legacy = connectors.filter(({ id }) => id === LEGACY_WALLET_ID && "ethereum" in window);
  const installed = announced.length > 0 ? announced : legacy;
  return (
    <div className="flex flex-col gap-2">
      {[...installed, ...demo].map((connector) => (
        <WalletButton
          key={connector.uid}
          name={connector.id === LEGACY_WALLET_ID ? "Browser wallet" : connector.name}
          icon={connector.icon}
          isDemo={connector.id === DEMO_WALLET_ID}
          onClick={() => onChoose(connector)}
        />
      ))}
      {installed.length === 0 && (
        <Notice>
          No wallet was found in this browser. To use your own, install MetaMask or another Ethereum wallet
          and reload.
        </Notice>
      )}
    </div>
  );
}
