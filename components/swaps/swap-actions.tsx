import { Zap } from "lucide-react";
import type { ReactNode } from "react";
import { isAddressEqual } from "viem";
import { useInstance } from "@/components/api/instance";
import { useSession } from "@/components/api/use-session";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { exactTime } from "@/components/ui/relative-time";
import { useNow } from "@/components/ui/use-now";
import { findAsset, tokenAmount } from "@/components/wallet/assets";
import { useReview } from "@/components/wallet/contract-calls";
import { useTabState } from "@/components/wallet/use-tab-state";
import type { SwapView } from "@/lib/features/swaps/views";
import { SpeedUpDialog, type SpeedUp } from "./speed-up-dialog";
import { cancelCall, refundCall } from "./swap-calls";

/** What the sender can still do about a swap. */
export function SwapActions({ swap }: { swap: SwapView }): ReactNode {
  const { networks } = useInstance();
  const { address } = useSession();
  const review = useReview();
  const now = useNow(1_000);
  const [speedUp, savedSpeedUp] = useTabState<SpeedUp>(`speed-up.${swap.requestId}`);
  const network = networks.find(({ id }) => id === swap.fromNetwork);
  if (!network?.contracts.router || !isAddressEqual(address, swap.sender)) return null;

  const router = { name: "Router", address: network.contracts.router, network };
  const from = findAsset(networks, swap.fromNetwork, swap.tokenIn);
  const escrow = tokenAmount(BigInt(swap.amountIn) + BigInt(swap.solverFee), from?.token);
  const refundableAt = swap.status === "cancelling" ? swap.refundableAt : null;
  return (
    <>
      {swap.status === "requested" && (
        <div className="flex flex-wrap justify-end gap-2">
          <Button onClick={() => review(cancelCall(router, swap, escrow))}>Cancel swap</Button>
          {from && (
            <Button icon={Zap} onClick={() => savedSpeedUp.save({ oldFee: swap.solverFee })}>
              Speed up
            </Button>
          )}
        </div>
      )}
      {refundableAt &&
        (Date.parse(refundableAt) > now ? (
          <Notice>You can claim the refund from {exactTime(refundableAt)}.</Notice>
        ) : (
          <Button
            variant="primary"
            className="self-end"
            onClick={() => review(refundCall(router, swap, escrow))}
          >
            Claim refund
          </Button>
        ))}
      {speedUp && from && (
        <SpeedUpDialog
          swap={swap}
          from={from}
          router={router}
          speedUp={speedUp}
          onChange={savedSpeedUp.save}
          onClose={savedSpeedUp.clear}
        />
      )}
    </>
  );
}
