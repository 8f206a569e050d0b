import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { Notice } from "@/components/ui/notice";

type SecretDialogProps = { title: string; description: string; onClose: () => void; children: ReactNode };

/** The one showing of a secret. */
export function SecretDialog({ children, ...dialog }: SecretDialogProps): ReactNode {
  return (
    <Dialog {...dialog}>
      <Notice tone="warning">You will not see this again. Put it somewhere safe now.</Notice>
      {children}
      <Button variant="primary" className="self-end" onClick={dialog.onClose}>
        Done
      </Button>
    </Dialog>
  );
}
