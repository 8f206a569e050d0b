import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";

/** Says what the wallet's open prompt is for, and lets the user stop waiting for it. */
export function AwaitingWallet({
  onCancel,
  children,
}: {
  onCancel: () => void;
  children: ReactNode;
}): ReactNode {
  const cancel = (
    <Button size="sm" onClick={onCancel}>
      Cancel
    </Button>
  );
  return <Notice actions={cancel}>{children}</Notice>;
}
