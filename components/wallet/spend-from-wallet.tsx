import type { ReactNode } from "react";
import type { Address } from "viem";
import { useConnection } from "wagmi";
import { Notice } from "@/components/ui/notice";
import type { Asset } from "./assets";
import { ConnectWallet } from "./connect-wallet";
import { Payer } from "./payer";
import { useFunds } from "./use-funds";

type SpendProps = Asset & {
  amount: bigint;
  needsGas?: boolean;
  label: string;
  onSpend: (account: Address) => void;
};

/** Connects a wallet and offers the button that spends from it, once the wallet can afford to. */
export function SpendFromWallet({ onSpend, ...spending }: SpendProps): ReactNode {
  const { network, token } = spending;
  const { chainId } = useConnection();
  const funds = useFunds(network, token);
  const note = chainId !== network.chainId && (
    <Notice>Your wallet is on another network. It will ask to switch to {network.label} first.</Notice>
  );
  return (
    <ConnectWallet>
      {(account, chooseAnother) => (
        <Payer
          {...spending}
          account={account}
          funds={funds}
          note={note}
          onSpend={() => onSpend(account)}
          onChange={chooseAnother}
        />
      )}
    </ConnectWallet>
  );
}
