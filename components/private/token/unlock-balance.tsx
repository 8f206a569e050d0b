import { useState, type ReactNode } from "react";
import { zeroAddress } from "viem";
import { Button } from "@/components/ui/button";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { viewerKeyOf } from "@/lib/protocol/confidential/viewer";
import type { TrackedDraft } from "../tracked-call";
import { holdKey, knownGeneration, type HeldKey } from "./keyring";
import { SignForKey } from "./sign-for-key";
import { setKeyCall, type Caller } from "./token-calls";

type UnlockProps = { caller: Caller; onRequest: (draft: TrackedDraft) => void };

/** Gets the view key that the balance is encrypted to, or sets the first. */
export function UnlockBalance({ caller, onRequest }: UnlockProps): ReactNode {
  const { address: holder, viewer } = caller.standing;
  const isFirst = viewer === zeroAddress;
  const [unused, setUnused] = useState<HeldKey>();

  function found(key: HeldKey): void {
    if (isFirst) onRequest(setKeyCall(caller, key, false));
    else if (key.address !== viewer) setUnused(key);
  }

  if (unused) {
    const replace = (
      <Button size="sm" onClick={() => onRequest(setKeyCall(caller, unused, true))}>
        Replace it
      </Button>
    );
    return (
      <>
        <Notice tone="warning" actions={replace}>
          Your view key was made elsewhere, or your wallet signs differently each time. Paste it, or replace
          it. Your tokens are safe either way.
        </Notice>
        <PasteKey viewer={viewer} />
      </>
    );
  }
  return (
    <>
      <p className="text-[13px] text-muted">
        {isFirst ? "To read it you need a view key." : "Your view key opens it."} A signature from your wallet
        makes that key, on any device. It is never sent or stored, and it cannot spend. Any site that gets
        this signature can read your balance.
      </p>
      <SignForKey
        asset={caller.asset}
        search={{ holder, from: knownGeneration(viewer) ?? 1, orViewer: viewer }}
        label={isFirst ? "Make a view key" : "Show balance"}
        onFound={found}
      />
    </>
  );
}

function PasteKey({ viewer }: { viewer: string }): ReactNode {
  const form = useForm({
    initial: { text: "" },
    async send({ text }) {
      const key = viewerKeyOf(text.trim());
      if (key.address !== viewer) throw new Error("That is not this account’s view key.");
      holdKey(key);
    },
  });
  return (
    <Form form={form} submitLabel="Use this key">
      <TextField type="password" code label="View key" placeholder="0x…" {...form.field("text")} />
    </Form>
  );
}
