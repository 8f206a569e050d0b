import { Landmark, Plus } from "lucide-react";
import { useState, type ReactNode } from "react";
import { useResource } from "@/components/api/use-resource";
import { NoRouter } from "@/components/swaps/no-router";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { EmptyState } from "@/components/ui/states";
import type { GovernanceView } from "@/lib/features/governance/views";
import { GOVERNANCE_PATH } from "./proposal-draft";
import { ProposalItem } from "./proposal-item";
import { ProposeDialog } from "./propose-dialog";
import { RouterCard } from "./router-card";

export function GovernanceTab(): ReactNode {
  const query = useResource<GovernanceView>(GOVERNANCE_PATH, { live: true });
  return (
    <Loaded query={query} missing={<NoRouter />}>
      {(governance) => <Governance {...governance} />}
    </Loaded>
  );
}

function Governance({ threshold, members, routers, proposals }: GovernanceView): ReactNode {
  const [proposing, setProposing] = useState(false);
  const [first, ...others] = routers;
  if (!first) return <NoRouter />;
  const pending = proposals.filter(({ status }) => status === "pending");
  const decided = proposals.filter(({ status }) => status !== "pending");
  const list = (label: string, shown: typeof proposals): ReactNode => (
    <ul aria-label={label} className="divide-y">
      {shown.map((proposal) => (
        <ProposalItem key={proposal.id} proposal={proposal} threshold={threshold} />
      ))}
    </ul>
  );
  const propose = (
    <Button icon={Plus} onClick={() => setProposing(true)}>
      Propose a change
    </Button>
  );
  return (
    <>
      <div className="grid grid-cols-1 gap-5 md:grid-cols-2">
        {routers.map((router) => (
          <RouterCard key={router.network} router={router} />
        ))}
      </div>
      <Card
        flush
        title="Pending proposals"
        description={`A change is sent once the operators of ${threshold} of the ${members} members have approved it. An admin can only propose.`}
        actions={propose}
      >
        {pending.length > 0 ? (
          list("Pending proposals", pending)
        ) : (
          <EmptyState icon={Landmark} title="Nothing is pending">
            Propose a change to get the command that each member’s operator runs.
          </EmptyState>
        )}
      </Card>
      {decided.length > 0 && (
        <Card flush title="Earlier proposals">
          {list("Earlier proposals", decided)}
        </Card>
      )}
      {proposing && <ProposeDialog routers={[first, ...others]} onClose={() => setProposing(false)} />}
    </>
  );
}
