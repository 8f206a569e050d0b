import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useConfig } from "wagmi";
import { useInstance } from "@/components/api/instance";
import { request } from "@/components/api/request";
import { LIVE_MS } from "@/components/api/use-resource";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Stat, Stats } from "@/components/ui/stat";
import { SwitchField } from "@/components/ui/switch-field";
import { toast, toastError } from "@/components/ui/toast";
import { describeWalletError } from "@/components/wallet/wallet-error";
import type { AgentKeyView } from "@/lib/features/agents/views";
import { readReputation, type ReputationSource } from "./read-reputation";
import { agentPath, canSpendAgain } from "./use-agents";

export function ReputationCard({ agent }: { agent: AgentKeyView }): ReactNode {
  const network = useInstance().networks.find(({ id }) => id === agent.token?.network);
  const registry = network?.contracts.reputationRegistry;
  if (!agent.feedbackPossible || !network || !registry) {
    return (
      <Card title="Reputation">
        <p className="text-[13px] text-muted">
          Nothing is written on chain about this agent. Feedback needs a token of this instance’s ERC-8004
          registry, read through its own node.
        </p>
      </Card>
    );
  }
  return (
    <Card title="Reputation" description={`Read from the ERC-8004 reputation registry on ${network.label}.`}>
      <Figures source={{ chainId: network.chainId, registry, agentId: agent.agentId }} />
      {canSpendAgain(agent) && <FeedbackSwitch agent={agent} />}
    </Card>
  );
}

function Figures({ source }: { source: ReputationSource }): ReactNode {
  const config = useConfig();
  const reputation = useQuery({
    queryKey: ["reputation", source],
    queryFn: () =>
      readReputation(config, source).catch((cause: Error) => {
        throw new Error(`The registry could not be read. ${describeWalletError(cause)}`, { cause });
      }),
    refetchInterval: LIVE_MS,
  });
  return (
    <Loaded query={reputation}>
      {({ successRate, entries, otherAuthors }) => (
        <Stats>
          <Stat
            label="Success rate"
            value={successRate === null ? "None yet" : `${successRate}%`}
            note={`From ${entries} ${entries === 1 ? "entry" : "entries"} by this instance`}
          />
          <Stat label="Other authors" value={otherAuthors} note="Not counted in the rate" />
        </Stats>
      )}
    </Loaded>
  );
}

function FeedbackSwitch({ agent }: { agent: AgentKeyView }): ReactNode {
  const change = useMutation({
    mutationFn: (feedback: boolean) => request<AgentKeyView>("PATCH", agentPath(agent.id), { feedback }),
    onSuccess: ({ feedback }) => toast(feedback ? "Feedback is on" : "Feedback is off"),
    onError: toastError,
  });
  return (
    <SwitchField
      label="Write feedback on chain"
      hint="After paid calls, the share that succeeded is published for good. No URL or amount is."
      value={agent.feedback}
      onChange={(feedback) => change.mutate(feedback)}
    />
  );
}
