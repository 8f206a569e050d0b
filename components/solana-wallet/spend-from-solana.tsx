import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { LIVE_MS } from "@/components/api/use-resource";
import { assetKey, type AnyAsset } from "@/components/wallet/assets";
import { Payer } from "@/components/wallet/payer";
import { ConnectSolanaWallet } from "./connect-solana-wallet";

type SpendProps = AnyAsset & { amount: bigint; label: string; onSpend: (account: string) => void };

/** Connects a Solana wallet and offers the button that spends from it, once the wallet can afford to. */
export function SpendFromSolana(props: SpendProps): ReactNode {
  return (
    <ConnectSolanaWallet withDemo={props.network.local}>
      {(account, chooseAnother) => <SolanaPayer {...props} account={account} onChange={chooseAnother} />}
    </ConnectSolanaWallet>
  );
}

function SolanaPayer({
  onSpend,
  ...payer
}: SpendProps & { account: string; onChange: () => void }): ReactNode {
  const { network, token, account } = payer;
  const funds = useQuery({
    queryKey: ["funds", assetKey(payer), account],
    queryFn: async () => ({
      tokens: await (await import("./chain")).readBalance({ network, token }, account),
    }),
    refetchInterval: LIVE_MS,
  });
  return <Payer {...payer} funds={funds} onSpend={() => onSpend(account)} />;
}
