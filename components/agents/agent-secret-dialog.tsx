import type { ReactNode } from "react";
import { curlLine } from "@/components/api/curl";
import { useInstance } from "@/components/api/instance";
import { meteredUrl } from "@/components/api/paid-call";
import { useExampleCall } from "@/components/keys/use-example-call";
import { ButtonLink } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Notice } from "@/components/ui/notice";
import type { AgentKeyView } from "@/lib/features/agents/views";

export type LinkedAgent = AgentKeyView & { key: string };

export function AgentSecretDialog({
  agent,
  onClose,
}: {
  agent: LinkedAgent;
  onClose: () => void;
}): ReactNode {
  const { origin } = useInstance();
  const { method, url } = useExampleCall() ?? { method: "GET", url: "PAID_URL" };
  const headers = { "X-Service-Key": agent.key, "X-Agent-ID": agent.agentId };
  return (
    <Dialog
      title="Copy the agent’s key"
      description="The agent sends both headers with every call."
      onClose={onClose}
    >
      <Notice tone="warning">
        This is the only time the key is shown. Whoever has it can spend up to the agent’s limits.
      </Notice>
      <CodeLine label="X-Service-Key" text={agent.key} />
      <CodeLine label="X-Agent-ID" text={agent.agentId} />
      <CodeLine
        label="A paid call with it"
        text={curlLine({ method, url: meteredUrl(origin, url), headers })}
      />
      <ButtonLink replace href={`/dashboard/agents/${agent.id}`} variant="primary" className="self-end">
        Open the agent
      </ButtonLink>
    </Dialog>
  );
}
