import type { ReactNode } from "react";
import { useChains } from "wagmi";
import { NetworkName } from "@/components/api/instance";
import { useResource } from "@/components/api/use-resource";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import type { RelayersView, RelayerView } from "@/lib/features/admin/views";
import { formatAmount } from "@/lib/protocol/money";
import { FeePayerCard } from "./fee-payer-card";

const FEW_PAYMENTS = 1_000;
const WEI_PER_MILLIONTH = 10n ** 12n;

export function RelayersTab(): ReactNode {
  const query = useResource<RelayersView>("/v1/admin/relayers", { live: true });
  return (
    <Loaded query={query}>
      {({ relayers, feePayers }) => (
        <div className="grid grid-cols-1 gap-5 xl:grid-cols-2">
          {relayers.map((relayer) => (
            <RelayerCard key={`${relayer.network} ${relayer.address}`} relayer={relayer} />
          ))}
          {feePayers.map((feePayer) => (
            <FeePayerCard key={feePayer.network} feePayer={feePayer} />
          ))}
        </div>
      )}
    </Loaded>
  );
}

function RelayerCard({ relayer }: { relayer: RelayerView }): ReactNode {
  const { network, address, balance, paymentsLeft, reachable, oldestPendingAt } = relayer;
  const symbol = useChains().find(({ id }) => `eip155:${id}` === network)?.nativeCurrency.symbol ?? "";
  const low = reachable && paymentsLeft !== null && paymentsLeft < FEW_PAYMENTS;
  const title = (
    <>
      <NetworkName network={network} />
      {!reachable && <Badge tone="danger">Unreachable</Badge>}
      {reachable && <Badge tone={low ? "warning" : "success"}>{low ? "Low on gas" : "Has gas"}</Badge>}
    </>
  );
  const gas = (
    <span title={`${balance} wei`} className="tabular-nums">
      {formatAmount(BigInt(balance) / WEI_PER_MILLIONTH, 6)} {symbol}
    </span>
  );
  return (
    <Card title={title}>
      {!reachable && (
        <Notice tone="danger">This network’s node did not answer, so nothing settles on it.</Notice>
      )}
      {low && (
        <Notice tone="warning">Send {symbol} to the address below, or payments will stop settling.</Notice>
      )}
      <Facts
        facts={{
          Address: <Address value={address} />,
          Gas: reachable ? gas : "Unknown",
          "Enough for":
            paymentsLeft === null
              ? null
              : `About ${paymentsLeft.toLocaleString("en-US", { notation: "compact", compactDisplay: "long" })} payments`,
          "Calls in the queue": relayer.queuedCalls,
          "Transactions not yet mined": relayer.pendingTransactions,
          "Oldest of them sent": oldestPendingAt && <RelativeTime at={oldestPendingAt} />,
        }}
      />
    </Card>
  );
}
