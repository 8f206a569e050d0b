import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { resourceQuery } from "@/components/api/use-resource";
import { Address } from "@/components/ui/address";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { findAsset, tokenAmount } from "@/components/wallet/assets";
import type { SwapView } from "@/lib/features/swaps/views";
import { Leg } from "./leg";
import { SwapActions } from "./swap-actions";
import { SwapStatusBadge } from "./swap-status";
import { SwapTimeline } from "./swap-timeline";

const FOLLOW_MS = 1_000;

export function SwapDialog({ requestId, onClose }: { requestId: string; onClose: () => void }): ReactNode {
  const query = useQuery({
    ...resourceQuery<SwapView>(`/v1/swaps/${encodeURIComponent(requestId)}`),
    refetchInterval: ({ state: { data } }) =>
      data?.status === "repaid" || data?.status === "refunded" ? false : FOLLOW_MS,
  });
  const missing = (
    <Notice>Meterlock has not seen this swap on chain yet. It shows here once its block is confirmed.</Notice>
  );
  return (
    <Dialog title="Swap" description="It carries on if you close this or leave." onClose={onClose}>
      <Loaded query={query} missing={missing}>
        {(swap) => <Swap swap={swap} />}
      </Loaded>
    </Dialog>
  );
}

function Swap({ swap }: { swap: SwapView }): ReactNode {
  const from = findAsset(useInstance().networks, swap.fromNetwork, swap.tokenIn);
  return (
    <>
      <Facts
        facts={{
          Status: <SwapStatusBadge status={swap.status} />,
          From: <Leg network={swap.fromNetwork} asset={swap.tokenIn} amount={swap.amountIn} />,
          To: <Leg network={swap.toNetwork} asset={swap.tokenOut} amount={swap.amountOut} />,
          "Verification fee": tokenAmount(swap.verificationFee, from?.token),
          "Solver fee": tokenAmount(swap.solverFee, from?.token),
          Sender: <Address value={swap.sender} what="sender" />,
          Recipient: <Address value={swap.recipient} what="recipient" />,
          Solver: swap.solver && <Address value={swap.solver} what="solver" />,
          Request: <Address value={swap.requestId} what="request id" />,
        }}
      />
      <hr />
      <SwapTimeline swap={swap} />
      <SwapActions swap={swap} />
    </>
  );
}
