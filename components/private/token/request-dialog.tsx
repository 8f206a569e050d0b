import { useQueryClient } from "@tanstack/react-query";
import { useEffect, type ReactNode } from "react";
import { ACCOUNT_QUERIES } from "@/components/api/use-resource";
import { useSession } from "@/components/api/use-session";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import { Timeline, type Step } from "@/components/ui/timeline";
import { useNow } from "@/components/ui/use-now";
import { coins } from "@/components/wallet/coins";
import { useReview } from "@/components/wallet/contract-calls";
import { useChainQuery } from "@/components/wallet/use-chain-query";
import { reasonOf } from "@/lib/protocol/confidential/requests";
import { readRequest, type TokenRequest } from "./read-requests";
import type { Confidential } from "./read-token";
import { OutcomeBadge, requestAmount, requestName } from "./request-words";
import { expireCall } from "./token-calls";

/** The contract's wait before anyone may end a request. */
const PATIENCE_MS = 60 * 60_000;

type RequestDialogProps = { asset: Confidential; id: bigint; onClose: () => void };

export function RequestDialog({ asset, id, onClose }: RequestDialogProps): ReactNode {
  const queries = useQueryClient();
  const query = useChainQuery(
    asset.contract,
    ["request", String(id)],
    (client) => readRequest(client, asset.token.address, id),
    { refresh: "live" },
  );
  const hasEnded = query.data !== undefined && query.data.outcome !== "pending";
  // So that the balance behind the dialog is the new one by the time that it is closed.
  useEffect(() => {
    if (hasEnded) void queries.invalidateQueries({ queryKey: [ACCOUNT_QUERIES] });
  }, [hasEnded, queries]);
  const description = hasEnded ? "All of this is public." : "It carries on if you close this or leave.";
  return (
    <Dialog title={`Request ${id}`} description={description} onClose={onClose}>
      <Loaded query={query}>{(request) => <Request asset={asset} request={request} />}</Loaded>
    </Dialog>
  );
}

function stepsOf({ outcome, queuedAt }: TokenRequest): Step[] {
  const queued: Step = { title: "Queued on chain", state: "done", detail: <RelativeTime at={queuedAt} /> };
  if (outcome === "pending") {
    const detail = "Nothing has moved yet. Requests are answered in order.";
    return [queued, { title: "The committee computes and signs a callback", state: "active", detail }];
  }
  if (outcome === "done") return [queued, { title: "Carried out by the callback", state: "done" }];
  return [queued, { title: "Not carried out", state: "failed", detail: reasonOf(outcome) }];
}

function Request({ asset, request }: { asset: Confidential; request: TokenRequest }): ReactNode {
  const { address } = useSession();
  const review = useReview();
  const now = useNow(10_000);
  const { id, kind, outcome, from, to, fee, queuedAt } = request;
  const giveUp = (
    <Button size="sm" onClick={() => review(expireCall(asset, id))}>
      Give up
    </Button>
  );
  return (
    <>
      <Facts
        facts={{
          Status: <OutcomeBadge outcome={outcome} />,
          Request: requestName(request, asset, address),
          Amount: requestAmount(request, asset),
          From: kind === "mint" ? null : <Address value={from} what="sender" />,
          [kind === "viewer" ? "View key" : "To"]: <Address value={to} />,
          "Callback fee": coins(fee, asset.network),
        }}
      />
      <hr />
      <div aria-live="polite">
        <Timeline label="Steps of the request" steps={stepsOf(request)} />
      </div>
      {outcome === "pending" && now > Date.parse(queuedAt) + PATIENCE_MS && (
        <Notice tone="warning" actions={giveUp}>
          The committee has not answered for an hour. You can wait, or end the request and get its fee back.
        </Notice>
      )}
    </>
  );
}
