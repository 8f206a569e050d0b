import { useMutation } from "@tanstack/react-query";
import { useState, type ReactNode } from "react";
import { request } from "@/components/api/request";
import { useResource } from "@/components/api/use-resource";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { toast, toastError } from "@/components/ui/toast";
import type { TotpSetupView, TotpView } from "@/lib/features/account/views";
import { CodeDialog, TotpSetupDialog } from "./code-dialog";
import { RecoveryCodesDialog } from "./recovery-codes-dialog";

const FEW_CODES = 2;

type Codes = { recoveryCodes: string[] };
type Opened = { setup: TotpSetupView } | Codes | { asking: "replace" | "disable" };

export function TotpCard(): ReactNode {
  const totp = useResource<TotpView>("/v1/totp");
  const [opened, open] = useState<Opened>();
  const start = useMutation({
    mutationFn: () => request<TotpSetupView>("POST", "/v1/totp/setup"),
    onSuccess: (setup) => open({ setup }),
    onError: toastError,
  });
  const badge = totp.data && (totp.data.enabled ? <Badge tone="success">On</Badge> : <Badge>Off</Badge>);
  return (
    <Card
      title={<>Two-factor codes {badge}</>}
      description="Exporting a wallet’s private key takes a code from an authenticator app."
    >
      <Loaded query={totp}>
        {({ enabled, recoveryCodesLeft: left }) =>
          enabled ? (
            <Notice
              tone={left <= FEW_CODES ? "warning" : "neutral"}
              actions={
                <>
                  <Button size="sm" onClick={() => open({ asking: "replace" })}>
                    Replace recovery codes
                  </Button>
                  <Button size="sm" onClick={() => open({ asking: "disable" })}>
                    Turn off
                  </Button>
                </>
              }
            >
              You have {left} recovery {left === 1 ? "code" : "codes"} left.
            </Notice>
          ) : (
            <Button
              variant="primary"
              className="self-start"
              busy={start.isPending}
              onClick={() => start.mutate()}
            >
              Set up two-factor codes
            </Button>
          )
        }
      </Loaded>
      {opened && <OpenedDialog opened={opened} open={open} />}
    </Card>
  );
}

function OpenedDialog({ opened, open }: { opened: Opened; open: (next?: Opened) => void }): ReactNode {
  const onClose = (): void => open();
  if ("recoveryCodes" in opened)
    return <RecoveryCodesDialog codes={opened.recoveryCodes} onClose={onClose} />;
  if ("setup" in opened) return <TotpSetupDialog setup={opened.setup} onSuccess={open} onClose={onClose} />;
  if (opened.asking === "replace") {
    return (
      <CodeDialog<Codes>
        title="Replace your recovery codes?"
        description="The ones you have now stop working."
        path="/v1/totp/recovery-codes"
        submitLabel="Replace codes"
        onSuccess={open}
        onClose={onClose}
      />
    );
  }
  return (
    <CodeDialog
      title="Turn off two-factor codes?"
      description="Your app’s codes and your recovery codes stop working. No private key can be exported until you set them up again."
      path="/v1/totp/disable"
      submitLabel="Turn off codes"
      onSuccess={() => {
        toast("Two-factor codes are off.");
        onClose();
      }}
      onClose={onClose}
    />
  );
}
