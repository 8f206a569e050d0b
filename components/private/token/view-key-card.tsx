import { Link2, RefreshCw } from "lucide-react";
import { useState, type ReactNode } from "react";
import { zeroAddress } from "viem";
import { useInstance } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import type { TrackedDraft } from "../tracked-call";
import { knownGeneration, useHeldKey, type HeldKey } from "./keyring";
import { SignForKey } from "./sign-for-key";
import { setKeyCall, type Caller } from "./token-calls";
import { viewLink } from "./view-link";

type ViewKeyCardProps = { caller: Caller; onRequest: (draft: TrackedDraft) => void };

export function ViewKeyCard({ caller, onRequest }: ViewKeyCardProps): ReactNode {
  const { origin } = useInstance();
  const { asset, standing } = caller;
  const { address: holder, viewer } = standing;
  const key = useHeldKey(viewer);
  const [open, setOpen] = useState<"share" | "change" | null>(null);
  const close = (): void => setOpen(null);
  if (viewer === zeroAddress) return null;

  function change(next: HeldKey): void {
    close();
    onRequest(setKeyCall(caller, next, true));
  }

  return (
    <Card title="View key" description="Whoever has it can read your balance, and cannot spend it.">
      <Facts facts={{ "Its address": <Address value={viewer} what="the view key’s address" /> }} />
      <div className="flex flex-wrap gap-2">
        <Button size="sm" icon={Link2} disabled={!key} onClick={() => setOpen("share")}>
          Share with an auditor
        </Button>
        <Button size="sm" icon={RefreshCw} onClick={() => setOpen("change")}>
          Change
        </Button>
      </div>
      {!key && <p className="text-xs text-muted">Show your balance first to share it.</p>}
      {open === "share" && key && (
        <Dialog
          title="Share with an auditor"
          description="The link opens with no wallet and no account. The key is after the #, which browsers send to no server."
          onClose={close}
        >
          <CodeLine
            label="Auditor’s link"
            text={viewLink(origin, { network: asset.network.id, token: asset.token.address, holder, key })}
          />
          <Notice tone="warning">
            Anyone with this link can read every balance that you have had under this key, and so work out
            each amount, until you change it. To keep the past to yourself, change the key before you share.
          </Notice>
        </Dialog>
      )}
      {open === "change" && (
        <Dialog
          title="Change your view key?"
          description="This cuts off every auditor. They can still read the balances that you had under the old key, and none after."
          onClose={close}
        >
          <SignForKey
            asset={asset}
            search={{ holder, from: (knownGeneration(viewer) ?? 0) + 1 }}
            label="Sign for a new key"
            onFound={change}
          />
        </Dialog>
      )}
    </Card>
  );
}
