import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useSession } from "@/components/api/use-session";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Skeleton } from "@/components/ui/skeleton";
import { assetKey, assetName } from "@/components/wallet/assets";
import { FaucetButton } from "@/components/wallet/faucet-button";
import type { Holding } from "@/components/wallet/use-holdings";
import { formatAmount } from "@/lib/protocol/money";

export function BalancesCard({ holdings }: { holdings: Holding[] }): ReactNode {
  const { address } = useSession();
  const { local } = useInstance();
  return (
    <Card title={<>Your balances {local && <TestMoneyBadge />}</>}>
      <ul aria-label="Balances" className="-my-2 divide-y text-[13px]">
        {holdings.map((holding) => (
          <li key={assetKey(holding)} className="flex min-h-10 items-center gap-3 py-1">
            <span className="min-w-20 grow basis-0">{assetName(holding)}</span>
            <Balance {...holding} />
            {holding.network.local && (
              <span className="grid w-26 shrink-0">
                <FaucetButton asset={holding} address={address} wholeTokens={100} />
              </span>
            )}
          </li>
        ))}
      </ul>
    </Card>
  );
}

function Balance({ units, failed, token }: Holding): ReactNode {
  if (units === undefined)
    return failed ? <span className="text-muted">Unknown</span> : <Skeleton className="h-4 w-10" />;
  return (
    <span className="min-w-0 text-right font-medium wrap-anywhere tabular-nums">
      {formatAmount(units, token.decimals)}
    </span>
  );
}
