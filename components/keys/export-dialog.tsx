import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { useResource } from "@/components/api/use-resource";
import { Button, ButtonLink } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { TextField } from "@/components/ui/text-field";
import { FAMILY_NAMES } from "@/components/ui/typed-address";
import { useForm } from "@/components/ui/use-form";
import type { TotpView } from "@/lib/features/account/views";
import type { ExportView, MeteredKeyView } from "@/lib/features/metered/views";
import { RAIL_FAMILIES } from "@/lib/protocol/rail-family";
import { keyName, keyPath } from "./use-keys";

export function ExportDialog({
  meteredKey,
  onClose,
}: {
  meteredKey: MeteredKeyView;
  onClose: () => void;
}): ReactNode {
  const totp = useResource<TotpView>("/v1/totp");
  const [exported, setExported] = useState<ExportView>();
  const form = useForm({
    initial: { code: "" },
    check: ({ code }) => ({ code: code.trim() ? undefined : "Enter a code" }),
    send: ({ code }) =>
      request<ExportView>("POST", `${keyPath(meteredKey.id)}/export-key`, { code: code.trim() }),
    onSuccess: setExported,
  });
  const warning = (
    <Notice tone="warning">
      Whoever has the private key can spend the whole wallet. Limits, pausing and revoking do not bind them.
    </Notice>
  );

  if (exported) {
    return (
      <Dialog
        key="secret"
        title="Copy the private key"
        description="Showing it again takes a new code."
        onClose={onClose}
      >
        {warning}
        {RAIL_FAMILIES.map((family) => {
          const wallet = exported.wallets[family];
          return (
            wallet && (
              <div key={family} className="flex flex-col gap-3">
                <CodeLine label={`${FAMILY_NAMES[family]} address`} text={wallet.address} />
                <CodeLine
                  label={`${FAMILY_NAMES[family]} ${family === "evm" ? "private" : "secret"} key`}
                  text={wallet.privateKey}
                />
              </div>
            )
          );
        })}
        <Button variant="primary" className="self-end" onClick={onClose}>
          Done
        </Button>
      </Dialog>
    );
  }

  const setUp = (
    <ButtonLink size="sm" href="/dashboard/settings">
      Open Settings
    </ButtonLink>
  );
  return (
    <Dialog
      title={`Export the wallet of “${keyName(meteredKey)}”`}
      description="Every try is written to your audit log."
      onClose={onClose}
    >
      {warning}
      <Loaded query={totp}>
        {({ enabled }) =>
          enabled ? (
            <Form
              form={form}
              submitLabel="Show private key"
              actions={<Button onClick={onClose}>Cancel</Button>}
            >
              <TextField
                code
                label="Code"
                placeholder="123456"
                hint="From your authenticator app, or a recovery code. Each works once."
                {...form.field("code")}
              />
            </Form>
          ) : (
            <Notice actions={setUp}>
              Exporting needs a code from an authenticator app. Set one up first.
            </Notice>
          )
        }
      </Loaded>
    </Dialog>
  );
}
