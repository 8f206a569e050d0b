import { useQuery } from "@tanstack/react-query";
import { SearchX } from "lucide-react";
import type { ReactNode } from "react";
import { NetworkName, useInstance } from "@/components/api/instance";
import { resourceQuery } from "@/components/api/use-resource";
import { Address } from "@/components/ui/address";
import { CopyButton } from "@/components/ui/copy-button";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Loaded } from "@/components/ui/loaded";
import { dollars } from "@/components/ui/money";
import { exactTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { Timeline, type Step } from "@/components/ui/timeline";
import { TransactionHash } from "@/components/ui/transaction-hash";
import { useUrlState } from "@/components/ui/use-url-state";
import type { StepView, TimelineView } from "@/lib/features/activity/views";
import { ActivityStatusBadge, KINDS } from "./activity-status";

const WAITING_MS = 1_000;

export function useOpenedId(): [string, (id: string) => void] {
  return useUrlState("id");
}

/** The timeline of the entry that the URL names, whether or not it is on the page. */
export function LinkedTimeline(): ReactNode {
  const [id, open] = useOpenedId();
  return id && <TimelineDialog key={id} id={id} onClose={() => open("")} />;
}

function TimelineDialog({ id, onClose }: { id: string; onClose: () => void }): ReactNode {
  const query = useQuery({
    ...resourceQuery<TimelineView>(`/v1/activity/${encodeURIComponent(id)}`),
    refetchInterval: ({ state }) =>
      state.data?.steps.some((step) => step.state === "waiting") ? WAITING_MS : false,
  });
  const entry = query.data;
  const missing = (
    <EmptyState icon={SearchX} title="No such payment or call">
      The link is incomplete, or it belongs to another account.
    </EmptyState>
  );
  return (
    <Dialog
      title={entry ? titleOf(entry) : "Timeline"}
      description={entry?.description ?? id}
      onClose={onClose}
    >
      <Loaded query={query} missing={missing}>
        {(loaded) => <Details {...loaded} />}
      </Loaded>
    </Dialog>
  );
}

function titleOf({ kind, amount, amountUsd }: TimelineView): string {
  return amount === "0" ? KINDS[kind].noun : `${KINDS[kind].noun} of ${dollars(amountUsd)}`;
}

function Details({
  id,
  kind,
  status,
  source,
  counterparty,
  network,
  transaction,
  reason,
  steps,
}: TimelineView): ReactNode {
  const { origin } = useInstance();
  return (
    <>
      <div aria-live="polite">
        <Timeline label="Steps" steps={steps.map(toStep)} />
      </div>
      <hr />
      <Facts
        facts={{
          Status: <ActivityStatusBadge status={status} />,
          Reason: reason && <code className="text-xs">{reason}</code>,
          [kind === "earned" ? "Sold by" : "From"]: source,
          [kind === "earned" ? "Buyer" : "Paid to"]: counterparty && <Address value={counterparty} />,
          Network: network && <NetworkName network={network} />,
          Transaction: transaction && <TransactionHash value={transaction} />,
          Link: <CopyButton text={`${origin}/dashboard/activity?id=${id}`} what="link to this timeline" />,
        }}
      />
    </>
  );
}

function toStep({ title, state, at, detail }: StepView): Step {
  return {
    title,
    state: state === "waiting" ? "active" : state,
    detail: (at ?? detail) && (
      <>
        {detail && <p>{detail}</p>}
        {at && (
          <time dateTime={at} className="text-xs">
            {exactTime(at)}
          </time>
        )}
      </>
    ),
  };
}
