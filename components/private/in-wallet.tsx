import type { ReactNode } from "react";
import { useSession } from "@/components/api/use-session";
import { tokenAmount } from "@/components/wallet/assets";
import { FaucetButton } from "@/components/wallet/faucet-button";
import type { Holding } from "@/components/wallet/use-holdings";

/** What the wallet has of a public token, and on a local chain the way to more. */
export function InWallet({ holding }: { holding: Holding }): ReactNode {
  const { address } = useSession();
  const { units, failed, token, network } = holding;
  const unknown = failed ? `${network.label} did not give your balance.` : "Reading your balance…";
  return (
    <div className="flex items-center justify-between gap-3 text-[13px] text-muted">
      <span>{units === undefined ? unknown : `${tokenAmount(units, token)} in your wallet`}</span>
      {network.local && <FaucetButton asset={holding} address={address} wholeTokens={100} />}
    </div>
  );
}
