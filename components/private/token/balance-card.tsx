import { ArrowDownToLine, ArrowUpFromLine, EyeOff, Send } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Notice } from "@/components/ui/notice";
import { tokenAmount } from "@/components/wallet/assets";
import { useReview } from "@/components/wallet/contract-calls";
import type { TrackedDraft } from "../tracked-call";
import { BalanceFigure } from "./balance-figure";
import { forgetKeys, useHeldKey } from "./keyring";
import { openSealed } from "./open-sealed";
import { SpendDialog } from "./spend-dialog";
import { releaseCall, type Caller } from "./token-calls";
import { UnlockBalance } from "./unlock-balance";
import { WrapDialog } from "./wrap-dialog";

type BalanceCardProps = { caller: Caller; onRequest: (draft: TrackedDraft) => void };

export function BalanceCard({ caller, onRequest }: BalanceCardProps): ReactNode {
  const { asset, standing } = caller;
  const { underlying } = asset;
  const review = useReview();
  const key = useHeldKey(standing.viewer);
  const balance = key && openSealed(asset, standing, key);
  const [action, setAction] = useState<"wrap" | "send" | "unwrap" | null>(null);
  const dialog = {
    caller,
    onClose: () => setAction(null),
    onReview(draft: TrackedDraft): void {
      setAction(null);
      onRequest(draft);
    },
  };
  const hide = (
    <Button size="sm" variant="ghost" icon={EyeOff} onClick={forgetKeys}>
      Hide
    </Button>
  );
  return (
    <Card title="Your balance" description="It is decrypted in this browser." actions={key && hide}>
      <BalanceFigure units={balance} token={asset.token} />
      {!key && <UnlockBalance key={standing.viewer} caller={caller} onRequest={onRequest} />}
      {key && balance === undefined && (
        <Notice tone="danger">
          The balance on chain does not open with your view key. Change the key to have it encrypted afresh.
        </Notice>
      )}
      {underlying && standing.unminted > 0n && (
        <Notice
          tone="warning"
          actions={
            <Button size="sm" onClick={() => review(releaseCall(caller, underlying))}>
              Release
            </Button>
          }
        >
          {tokenAmount(standing.unminted, underlying.token)} is held for you, and is not in your balance. If
          no wrap is waiting below, or the committee does not answer, release it.
        </Notice>
      )}
      <div className="flex flex-wrap gap-2 border-t pt-4">
        {underlying && (
          <Button icon={ArrowDownToLine} onClick={() => setAction("wrap")}>
            Wrap
          </Button>
        )}
        <Button icon={Send} onClick={() => setAction("send")}>
          Send
        </Button>
        {underlying && (
          <Button icon={ArrowUpFromLine} onClick={() => setAction("unwrap")}>
            Unwrap
          </Button>
        )}
      </div>
      {action === "wrap" && underlying && <WrapDialog {...dialog} underlying={underlying} />}
      {action === "send" && <SpendDialog {...dialog} balance={balance} />}
      {action === "unwrap" && underlying && (
        <SpendDialog {...dialog} balance={balance} unwrapTo={underlying} />
      )}
    </Card>
  );
}
