import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Notice } from "@/components/ui/notice";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { freshSecrets } from "./fresh-secrets";
import { NewSecret } from "./new-secret";
import { useExampleCall } from "./use-example-call";
import { keyName, keyPath } from "./use-keys";

export function RotateDialog({
  meteredKey,
  onClose,
}: {
  meteredKey: MeteredKeyView;
  onClose: () => void;
}): ReactNode {
  const example = useExampleCall();
  const rotation = useMutation({
    async mutationFn(): Promise<string> {
      const { apiKey } = await request<{ apiKey: string }>("POST", `${keyPath(meteredKey.id)}/rotate`);
      freshSecrets.set(meteredKey.id, apiKey);
      return apiKey;
    },
  });

  if (rotation.data) {
    return (
      <Dialog
        key="secret"
        title="Copy your new secret"
        description="The old one no longer works."
        onClose={onClose}
      >
        <NewSecret apiKey={rotation.data} example={example} />
        <Button variant="primary" className="self-end" onClick={onClose}>
          Done
        </Button>
      </Dialog>
    );
  }

  // Closing in mid-request would lose the only showing of the new secret.
  const close = (): void => void (rotation.isPending || onClose());
  return (
    <Dialog
      title={`Rotate the secret of “${keyName(meteredKey)}”?`}
      description={`Calls with ${meteredKey.hint} are refused from the next request on. The wallet, its funds, the limits and the agents stay.`}
      onClose={close}
    >
      {rotation.error && <Notice tone="danger">{rotation.error.message}</Notice>}
      <div className="flex justify-end gap-2">
        <Button onClick={close}>Cancel</Button>
        <Button variant="danger" busy={rotation.isPending} onClick={() => rotation.mutate()}>
          Rotate secret
        </Button>
      </div>
    </Dialog>
  );
}
