"use client";

import { Bot, KeyRound, Link2, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useKeys } from "@/components/keys/use-keys";
import { Button, ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { EmptyState } from "@/components/ui/states";
import { useUrlState } from "@/components/ui/use-url-state";
import { AgentList } from "./agent-list";
import { AskForKeyCard } from "./ask-for-key-card";
import { CreateAgentDialog } from "./create-agent-dialog";
import { canFundAgents } from "./grant";
import { LinkAgentDialog } from "./link-agent-dialog";
import { useAgents } from "./use-agents";
import { useSavedRegistration, type SavedRegistration } from "./use-saved-registration";

export function AgentsPage(): ReactNode {
  const agents = useAgents();
  const saved = useSavedRegistration();
  const [dialog, setDialog] = useUrlState("dialog");
  const hasRegistry = useInstance().networks.some(({ contracts }) => contracts.agentRegistry);
  const actions = (
    <>
      <Button icon={Link2} onClick={() => setDialog("link")}>
        Link a token
      </Button>
      {hasRegistry && (
        <Button variant="primary" icon={Plus} onClick={() => setDialog("create")}>
          Create an agent
        </Button>
      )}
    </>
  );
  return (
    <>
      <PageHeader
        title="Agents"
        description="Each agent spends from one of your metered keys, within limits of its own."
        actions={actions}
      />
      {dialog === "" && <UnfinishedNotice saved={saved} onContinue={() => setDialog("create")} />}
      <Card flush>
        <Loaded query={agents} inset>
          {(all) => (all.length === 0 ? <NoAgents hasRegistry={hasRegistry} /> : <AgentList agents={all} />)}
        </Loaded>
      </Card>
      <AskForKeyCard />
      {dialog === "create" && hasRegistry && (
        <CreateAgentDialog saved={saved} onClose={() => setDialog("")} />
      )}
      {dialog === "link" && <LinkAgentDialog onClose={() => setDialog("")} />}
    </>
  );
}

function NoAgents({ hasRegistry }: { hasRegistry: boolean }): ReactNode {
  const createKey = (
    <ButtonLink href="/dashboard/keys?dialog=new" icon={KeyRound}>
      Create a metered key
    </ButtonLink>
  );
  return (
    <Loaded query={useKeys()} inset>
      {(keys) =>
        keys.some(canFundAgents) ? (
          <EmptyState icon={Bot} title="No agents yet">
            {hasRegistry ? "Create an agent, or link" : "Link"} an ERC-721 token that you own. It gets a key
            that stops working if the token changes hands.
          </EmptyState>
        ) : (
          <EmptyState icon={Bot} title="A metered key comes first" action={createKey}>
            An agent has no money of its own. Create and fund a metered key for it to spend from.
          </EmptyState>
        )
      }
    </Loaded>
  );
}

function UnfinishedNotice({
  saved,
  onContinue,
}: {
  saved: SavedRegistration;
  onContinue: () => void;
}): ReactNode {
  if (!saved.registration) return null;
  const { name, agentId } = saved.registration;
  const actions = (
    <>
      <Button size="sm" onClick={onContinue}>
        Continue
      </Button>
      <Button size="sm" variant="ghost" onClick={() => saved.save(null)}>
        Dismiss
      </Button>
    </>
  );
  return (
    <Notice actions={actions}>
      {agentId
        ? `“${name}” is registered as agent ${agentId}, and has no key yet.`
        : `You began to create “${name}”.`}
    </Notice>
  );
}
