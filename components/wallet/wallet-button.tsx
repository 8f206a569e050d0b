import { ChevronRight, FlaskConical, Wallet } from "lucide-react";
import type { ReactNode } from "react";

type WalletButtonProps = { name: string; icon: string | undefined; isDemo: boolean; onClick: () => void };

export function WalletButton({ name, icon, isDemo, onClick }: WalletButtonProps): ReactNode {
  const Icon = isDemo ? FlaskConical : Wallet;
  // Wallets' icons are data URIs. Any other would be a request to someone else's host.
  const image = icon?.trim().startsWith("data:image/") ? icon.trim() : null;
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
        <span className="block truncate font-medium">{name}</span>
        <span className="block text-xs text-muted">
          {isDemo ? "Test money, nothing to install" : "Found in this browser"}
        </span>
      </span>
      <ChevronRight className="size-4 text-muted" />
    </button>
  );
}
