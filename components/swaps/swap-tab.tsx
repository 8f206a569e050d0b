import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useSession } from "@/components/api/use-session";
import { useUrlState } from "@/components/ui/use-url-state";
import { assetsOf } from "@/components/wallet/assets";
import { ContractCalls } from "@/components/wallet/contract-calls";
import { useHoldings } from "@/components/wallet/use-holdings";
import { useTabState } from "@/components/wallet/use-tab-state";
import { BalancesCard } from "./balances-card";
import { HistoryCard } from "./history-card";
import { NoRouter } from "./no-router";
import type { Order } from "./order";
import { OrderDialog } from "./order-dialog";
import { SwapDialog } from "./swap-dialog";
import { SwapForm } from "./swap-form";
import { SwapTrust } from "./swap-trust";

export function SwapTab(): ReactNode {
  const { address } = useSession();
  return (
    <ContractCalls key={address}>
      <Swaps />
    </ContractCalls>
  );
}

function Swaps(): ReactNode {
  const { address } = useSession();
  const routed = useInstance().networks.filter(({ contracts }) => contracts.router);
  const holdings = useHoldings(address, assetsOf(routed));
  const [order, savedOrder] = useTabState<Order>(`swap-order.${address}`);
  const [requestId, open] = useUrlState("swap");
  const [first, ...others] = holdings;
  if (!first) return <NoRouter />;

  function follow(requested: string): void {
    open(requested);
    savedOrder.clear();
  }

  return (
    <>
      <div className="grid grid-cols-1 items-start gap-5 lg:grid-cols-[3fr_2fr]">
        <SwapForm holdings={[first, ...others]} onReview={savedOrder.save} />
        <div className="flex min-w-0 flex-col gap-5">
          <BalancesCard holdings={holdings} />
          <SwapTrust />
        </div>
      </div>
      <HistoryCard onOpen={open} />
      {order && (
        <OrderDialog
          key={order.id}
          order={order}
          onChange={savedOrder.save}
          onRequested={follow}
          onClose={savedOrder.clear}
        />
      )}
      {requestId && !order && <SwapDialog key={requestId} requestId={requestId} onClose={() => open("")} />}
    </>
  );
}
