import { Ban, CircleCheck, Clock, Hourglass, Link2Off, type LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { PublicFrame } from "@/components/shell/public-frame";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import type { ConsentStatus } from "@/lib/features/agents/views";

type Outcome = Exclude<ConsentStatus, "consent_pending"> | "missing" | "unknown";
type Wording = { icon: LucideIcon; title: string; text: string };

const FOR_A_VISITOR: Record<Outcome, Wording> = {
  missing: {
    icon: Link2Off,
    title: "This link has no token",
    text: "Open the whole link that the agent gave you. It ends in ?token= and a long code.",
  },
  unknown: {
    icon: Link2Off,
    title: "This link is not known",
    text: "It may be cut short, very old, or meant for another instance. Ask the agent for a new one.",
  },
  expired: {
    icon: Clock,
    title: "This link has expired",
    text: "A request lasts 15 minutes, and no key was given out. Ask the agent for a new link.",
  },
  rejected: {
    icon: Ban,
    title: "This request was rejected",
    text: "The agent got no key. If that was a mistake, ask it for a new link.",
  },
  approved: {
    icon: Hourglass,
    title: "This request is already approved",
    text: "A link works once. The agent has yet to retrieve its key.",
  },
  retrieved: {
    icon: CircleCheck,
    title: "This link has been used",
    text: "The request was approved and the agent retrieved its key. A link works once.",
  },
};

const FOR_THE_APPROVER: Partial<Record<Outcome, Wording>> = {
  approved: {
    icon: Hourglass,
    title: "Approved. Waiting for the agent",
    text: "It has 15 minutes to retrieve its key. This page shows when it has, and you need not keep it open.",
  },
  retrieved: {
    icon: CircleCheck,
    title: "The agent retrieved its key",
    text: "It can now spend within the budget that you set. You can pause or revoke it at any time.",
  },
  expired: {
    icon: Clock,
    title: "The agent did not retrieve its key in time",
    text: "Nothing can be spent. Ask the agent for a new link.",
  },
};

/** `approvedKeyId` is set when the request was approved on this very page. */
export function ConsentOutcome({
  outcome,
  approvedKeyId,
}: {
  outcome: Outcome;
  approvedKeyId?: string;
}): ReactNode {
  const { icon, title, text } = (approvedKeyId && FOR_THE_APPROVER[outcome]) || FOR_A_VISITOR[outcome];
  const next = approvedKeyId ? (
    <ButtonLink href={`/dashboard/agents/${approvedKeyId}`}>Open the agent</ButtonLink>
  ) : (
    <ButtonLink href="/dashboard/agents">See your agents</ButtonLink>
  );
  return (
    <PublicFrame>
      <Card flush className="mx-auto mt-6 max-w-md sm:mt-24">
        <div role="status">
          <EmptyState wholePage icon={icon} title={title} action={next}>
            {text}
          </EmptyState>
        </div>
      </Card>
    </PublicFrame>
  );
}
