import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { checkGrant, defaultGrant, grantBody, type Grant } from "@/components/agents/grant";
import { GrantFields } from "@/components/agents/grant-fields";
import { request } from "@/components/api/request";
import { useKeys } from "@/components/keys/use-keys";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form } from "@/components/ui/form";
import { Loaded } from "@/components/ui/loaded";
import { toastError } from "@/components/ui/toast";
import { useForm } from "@/components/ui/use-form";
import type { ConsentView } from "@/lib/features/agents/views";
import type { MeteredKeyView } from "@/lib/features/metered/views";

export type DecisionProps = {
  token: string;
  consent: ConsentView;
  /** Gets the new agent key's id after an approval, and nothing after a rejection. */
  onDecided: (agentKeyId?: string) => Promise<void>;
};

export function DecisionCard(props: DecisionProps): ReactNode {
  const keys = useKeys();
  if (props.consent.ownership.heldBy === "someone_else") {
    return (
      <div className="self-end">
        <RejectButton {...props} />
      </div>
    );
  }
  return (
    <Card
      title="What it may spend"
      description="Approving needs no signature. You can change the budget, pause or revoke later."
    >
      <Loaded query={keys}>{(all) => <ApprovalForm {...props} keys={all} />}</Loaded>
    </Card>
  );
}

function ApprovalForm({ keys, ...props }: DecisionProps & { keys: MeteredKeyView[] }): ReactNode {
  const { token, consent, onDecided } = props;

  async function approve(grant: Grant): Promise<void> {
    const body = { consentToken: token, ...grantBody(grant) };
    const { id } = await request<{ id: string }>("POST", "/agent-keys/consent/approve", body);
    await onDecided(id);
  }

  const form = useForm({
    initial: defaultGrant(consent.claims.label || consent.claims.agentName || "", keys),
    check: checkGrant,
    send: approve,
  });
  return (
    <Form form={form} submitLabel="Approve" actions={<RejectButton {...props} />}>
      <GrantFields form={form} keys={keys} />
    </Form>
  );
}

function RejectButton({ token, onDecided }: DecisionProps): ReactNode {
  const reject = useMutation({
    mutationFn: () => request("POST", "/agent-keys/consent/reject", { consentToken: token }),
    onSuccess: () => onDecided(),
    onError: toastError,
  });
  return (
    <Button busy={reject.isPending} onClick={() => reject.mutate()}>
      Reject
    </Button>
  );
}
