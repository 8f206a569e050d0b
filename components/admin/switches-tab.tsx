import { useMutation } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { useResource } from "@/components/api/use-resource";
import { Card } from "@/components/ui/card";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { Loaded } from "@/components/ui/loaded";
import { SwitchField } from "@/components/ui/switch-field";
import { toastError } from "@/components/ui/toast";
import type { SwitchesView } from "@/lib/features/admin/views";

const PATH = "/v1/admin/switches";
const STOPPING =
  "No metered key or agent of any account signs a payment. Payments already signed still settle, and owners can still withdraw.";

function setSwitches(changes: Partial<SwitchesView>): Promise<SwitchesView> {
  return request("PATCH", PATH, changes);
}

export function SwitchesTab(): ReactNode {
  const switches = useResource<SwitchesView>(PATH, { live: true });
  const change = useMutation({ mutationFn: setSwitches, onError: toastError });
  const [asking, setAsking] = useState(false);
  return (
    <Card title="Switches" description="Each applies to every account, from the next request on.">
      <Loaded query={switches}>
        {({ spendingStopped, feedbackStopped }) => (
          <>
            <SwitchField
              label="Stop all spending"
              hint={STOPPING}
              value={spendingStopped}
              onChange={(stop) => (stop ? setAsking(true) : change.mutate({ spendingStopped: false }))}
            />
            <hr />
            <SwitchField
              label="Stop all feedback"
              hint="The relayer writes no ERC-8004 feedback, and spends no gas on it. Calls made meanwhile are never reported."
              value={feedbackStopped}
              onChange={(stop) => change.mutate({ feedbackStopped: stop })}
            />
          </>
        )}
      </Loaded>
      {asking && (
        <ConfirmDialog
          title="Stop all spending?"
          description={`${STOPPING} Every account sees a banner until you resume.`}
          confirmLabel="Stop spending"
          onConfirm={() => setSwitches({ spendingStopped: true })}
          onClose={() => setAsking(false)}
        />
      )}
    </Card>
  );
}
