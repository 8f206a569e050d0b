import Link from "next/link";
import type { ReactNode } from "react";
import { agentName, useAgents } from "@/components/agents/use-agents";
import { keyName, useKeys } from "@/components/keys/use-keys";
import { PeriodBar } from "@/components/limits/period-bar";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { sumUsd } from "@/components/ui/money";
import { Notice } from "@/components/ui/notice";
import type { AgentKeyView } from "@/lib/features/agents/views";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { parseUsd } from "@/lib/protocol/money";

/** The same mark as the `limit.warning` webhook's. */
const NEAR_PERCENT = 80n;

function isNear({
  status,
  maxPerPeriodUsd,
  periodSpentUsd,
  periodHeldUsd,
}: MeteredKeyView | AgentKeyView): boolean {
  if (status !== "active" || maxPerPeriodUsd === null) return false;
  return sumUsd([periodSpentUsd, periodHeldUsd]) * 100n >= parseUsd(maxPerPeriodUsd) * NEAR_PERCENT;
}

/** The keys and agents that are about to be refused, when there are any. */
export function NearLimit(): ReactNode {
  const keys = useKeys();
  const agents = useAgents();
  const error = keys.error ?? agents.error;
  if (error) return <Notice tone="warning">The limits did not load. {error.message}</Notice>;

  const near = [
    ...(keys.data ?? []).map((of) => ({
      of,
      kind: "Key",
      name: keyName(of),
      href: `/dashboard/keys/${of.id}`,
    })),
    ...(agents.data ?? []).map((of) => ({
      of,
      kind: "Agent",
      name: agentName(of),
      href: `/dashboard/agents/${of.id}`,
    })),
  ].filter(({ of }) => isNear(of));
  if (near.length === 0) return null;
  return (
    <Card
      title="Near their limit"
      description={`These have used ${NEAR_PERCENT}% or more of their period’s limit.`}
    >
      <ul aria-label="Near their limit" className="grid grid-cols-1 gap-x-10 gap-y-5 md:grid-cols-2">
        {near.map(({ of, kind, name, href }) => (
          <li key={of.id}>
            <p className="mb-1.5 flex items-center gap-2">
              <Link href={href} className="truncate font-semibold hover:underline">
                {name}
              </Link>
              <Badge>{kind}</Badge>
            </p>
            <PeriodBar of={of} />
          </li>
        ))}
      </ul>
    </Card>
  );
}
