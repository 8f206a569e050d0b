import { ChevronRight, FlaskConical, Wallet } from "lucide-react";
import type { ReactNode } from "react";
import { useConnectors, type Connector } from "wagmi";
import { Notice } from "@/components/ui/notice";
import { DEMO_WALLET_ID, LEGACY_WALLET_ID } from "./wagmi-config";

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
        <WalletButton key={connector.uid} connector={connector} onClick={() => onChoose(connector)} />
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

function WalletButton({ connector, onClick }: { connector: Connector; onClick: () => void }): ReactNode {
  const isDemo = connector.id === DEMO_WALLET_ID;
  const Icon = isDemo ? FlaskConical : Wallet;
  // EIP-6963 icons are data URIs. Any other would be a request to someone else's host.
  const image = connector.icon?.trim().startsWith("data:image/") ? connector.icon.trim() : null;
  return (
    <button
      type="button"
      onClick={onClick}
      className="flex items-center gap-3 rounded-xl border border-edge p-3 text-left hover:bg-sunken"
    >
      <span className="grid size-9 shrink-0 place-items-center rounded-lg bg-accent-soft text-accent">
        {image ? <img src={image} alt="" className="size-6" /> : <Icon className="size-4.5" />}
      </span>
      <span className="min-w-0 grow">
        <span className="block truncate font-medium">
          {connector.id === LEGACY_WALLET_ID ? "Browser wallet" : connector.name}
        </span>
        <span className="block text-xs text-muted">
          {isDemo ? "Test money, nothing to install" : "Found in this browser"}
        </span>
      </span>
      <ChevronRight className="size-4 text-muted" />
    </button>
  );
}
