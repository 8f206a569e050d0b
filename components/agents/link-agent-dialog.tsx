import { useState, type ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { request } from "@/components/api/request";
import { useKeys } from "@/components/keys/use-keys";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { Loaded } from "@/components/ui/loaded";
import { useForm } from "@/components/ui/use-form";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { AgentSecretDialog, type LinkedAgent } from "./agent-secret-dialog";
import { checkGrant, defaultGrant, grantBody, type Grant } from "./grant";
import { GrantFields } from "./grant-fields";
import { SignChallenge, type Challenge } from "./sign-challenge";
import { checkToken, tokenBody, TokenFields, type TokenDraft } from "./token-fields";
import type { Registration } from "./use-saved-registration";

type LinkAgentDialogProps = {
  /** An agent that was just created. Without it, the dialog asks for a token. */
  created?: Registration;
  onLinked?: () => void;
  onClose: () => void;
};

export function LinkAgentDialog({ created, onLinked, onClose }: LinkAgentDialogProps): ReactNode {
  const keys = useKeys();
  const [linked, setLinked] = useState<LinkedAgent>();

  function finish(agent: LinkedAgent): void {
    setLinked(agent);
    onLinked?.();
  }

  if (linked) return <AgentSecretDialog agent={linked} onClose={onClose} />;
  return (
    <Dialog
      title={created ? `Give “${created.name}” a key` : "Link a token"}
      description={
        created
          ? `It is registered as agent ${created.agentId}. Choose what it may spend, then sign to prove that it is yours.`
          : "The wallet that owns the agent’s token signs one message, and the agent gets a key."
      }
      onClose={onClose}
    >
      <Loaded query={keys}>
        {(all) => <LinkSteps created={created} keys={all} onLinked={finish} onClose={onClose} />}
      </Loaded>
    </Dialog>
  );
}

type LinkStepsProps = Omit<LinkAgentDialogProps, "onLinked"> & {
  keys: MeteredKeyView[];
  onLinked: (agent: LinkedAgent) => void;
};

function LinkSteps({ created, keys, onLinked, onClose }: LinkStepsProps): ReactNode {
  const [first] = useInstance().networks;
  const [challenge, setChallenge] = useState<Challenge>();
  const form = useForm<TokenDraft & Grant, Challenge>({
    initial: {
      network: created?.network ?? first.id,
      contractAddress: created?.registry ?? first.contracts.agentRegistry ?? "",
      agentId: created?.agentId ?? "",
      chainId: "",
      rpcUrl: "",
      ...defaultGrant(created?.name ?? "", keys),
    },
    check: (draft) => ({ ...checkToken(draft), ...checkGrant(draft) }),
    send: (draft) => request("POST", "/agent-keys/challenge", tokenBody(draft)),
    onSuccess: setChallenge,
  });

  if (challenge) {
    return (
      <SignChallenge
        challenge={challenge}
        grant={grantBody(form.values)}
        onLinked={onLinked}
        onBack={() => setChallenge(undefined)}
      />
    );
  }
  return (
    <Form form={form} submitLabel="Continue" actions={<Button onClick={onClose}>Cancel</Button>}>
      {!created && <TokenFields form={form} />}
      <GrantFields form={form} keys={keys} />
    </Form>
  );
}
