"use client";

import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useSession } from "@/components/api/use-session";
import { CommitteeFrame } from "@/components/chain-requests/committee-frame";
import { RequestsCard } from "@/components/chain-requests/requests-card";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";
import { PageHeader } from "@/components/ui/page-header";
import type { CommitteeKeyView } from "@/lib/features/requests/views";
import { AnswerCell, AnswerDialog } from "./answer-view";
import { DrawCard } from "./draw-card";
import { VerifyCard } from "./verify-card";

export function RandomnessPage(): ReactNode {
  const { address } = useSession();
  return (
    <>
      <PageHeader
        title="Randomness"
        description="Values for contracts, each with a proof that anyone can check."
        actions={
          <ButtonLink href="/dashboard/timelock/subscriptions?for=randomness">Subscriptions</ButtonLink>
        }
      />
      <CommitteeFrame product="randomness" needs="randomnessSender">
        {(sender, committee) => (
          <>
            <div className="grid grid-cols-1 gap-5 md:grid-cols-2">
              <DrawCard sender={sender} />
              <VerifyCard sender={sender} publicKey={committee.publicKeyHex} />
            </div>
            <RequestsCard
              product="randomness"
              sender={sender}
              filters={[
                { value: "all", label: "Everyone’s" },
                { value: "mine", label: "My values", requester: address },
              ]}
              columns={[
                {
                  header: "Result",
                  fill: true,
                  cell: (request) => <AnswerCell sender={sender} request={request} />,
                },
              ]}
              empty="Request a value or roll the dice, then open its row to verify it."
              details={(request, close) => (
                <AnswerDialog
                  sender={sender}
                  request={request}
                  publicKey={committee.publicKeyHex}
                  onClose={close}
                />
              )}
            />
            <TrustCard committee={committee} />
          </>
        )}
      </CommitteeFrame>
    </>
  );
}

function TrustCard({
  committee: { threshold, members, publicKeyHex },
}: {
  committee: CommitteeKeyView;
}): ReactNode {
  const { local } = useInstance();
  return (
    <Card title="What this trusts">
      <ul className="list-disc space-y-1.5 pl-4 text-[13px] text-muted">
        <li>A request’s number has exactly one valid value, so nobody can choose among values.</li>
        <li>
          Any {threshold} of the committee’s {members} members together could learn values ahead of time, and{" "}
          {members - threshold + 1} could hold an answer back.
          {local && " Here one operator runs them all, so that is no protection."}
        </li>
        <li>
          The instance sees a value just before the chain does, and could delay it. The contract’s owner can
          upgrade it.
        </li>
        <li>
          The check in the browser uses the key below, which this instance serves. The check on chain uses the
          contract’s key, and trusts the node that answers.
        </li>
      </ul>
      <CodeLine label="Public key" text={publicKeyHex} />
    </Card>
  );
}
