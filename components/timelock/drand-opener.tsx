import { useMutation } from "@tanstack/react-query";
import { Globe } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Facts } from "@/components/ui/facts";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import { QUICKNET, timeOfRound } from "@/lib/protocol/timelock/drand";
import type { TlockStanza } from "@/lib/protocol/timelock/tlock-stanza";
import { fetchFileKey } from "@/lib/sdk/timelock/files";
import { Countdown, unlockTime } from "./countdown";
import { OpenedView } from "./opened-view";
import { unseal, type Opened } from "./unseal";

const RELAY = "api.drand.sh";
const RELAY_TIMEOUT_MS = 15_000;

/** The relay is someone else's server, so it is called only at the press of a button. */
export function DrandOpener({ file, lock }: { file: File; lock: TlockStanza }): ReactNode {
  const [opened, setOpened] = useState<Opened | null>(null);
  const relay = useMutation({
    mutationFn: async () => {
      const sources = { drandUrl: `https://${RELAY}`, signal: AbortSignal.timeout(RELAY_TIMEOUT_MS) };
      return unseal(file, await fetchFileKey({ scheme: "tlock", ...lock }, sources));
    },
    onSuccess: setOpened,
  });
  const form = useForm({
    initial: { signature: "" },
    check: ({ signature }) => ({
      signature: /^(0x)?[\da-f]{96}$/i.test(signature.trim()) ? undefined : "A signature is 96 hex digits",
    }),
    send: ({ signature }) => unseal(file, signature.trim().toLowerCase()),
    onSuccess: setOpened,
  });

  const quicknet = lock.chainHash === QUICKNET.hash;
  // A round too far off for a `Date` gives NaN.
  const opensAt = timeOfRound(QUICKNET, lock.round).getTime() || Infinity;
  return (
    <>
      {quicknet && !opened && (
        <Countdown
          to={opensAt}
          before="Then drand publishes the key."
          after="The key is out. Fetch it or paste it."
        />
      )}
      <Facts
        facts={{
          "Sealed until": quicknet ? unlockTime(opensAt) : null,
          "Key held by": quicknet ? "drand’s quicknet" : `The drand network ${lock.chainHash}`,
          Round: String(lock.round),
        }}
      />
      {opened ? (
        <OpenedView opened={opened} />
      ) : (
        <>
          <Button icon={Globe} busy={relay.isPending} onClick={() => relay.mutate()}>
            Fetch the key from {RELAY}
          </Button>
          <p className="-mt-2 text-center text-xs text-muted">
            That public relay sees your IP address and the round, and never the file.
          </p>
          {relay.error && <Notice tone="danger">{relay.error.message}</Notice>}
          <Form form={form} submitLabel="Open with this signature">
            <TextField code label="Or paste the round’s signature" {...form.field("signature")} />
          </Form>
        </>
      )}
    </>
  );
}
