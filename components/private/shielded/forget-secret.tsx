import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { forgetSecret, type Saved } from "./saved-secrets";

/** Offered only for a secret that holds no money. */
export function ForgetSecret({ saved }: { saved: Saved }): ReactNode {
  const [asking, setAsking] = useState(false);
  if (!asking) {
    return (
      <Button className="self-end" onClick={() => setAsking(true)}>
        Remove from this browser
      </Button>
    );
  }
  const confirm = (
    <Button size="sm" variant="danger" onClick={() => forgetSecret(saved)}>
      Remove
    </Button>
  );
  return (
    <Notice tone="warning" actions={confirm}>
      It holds no money now. Its secret cannot be brought back unless you have a copy.
    </Notice>
  );
}
