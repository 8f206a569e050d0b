import { QRCodeSVG } from "qrcode.react";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { Button } from "@/components/ui/button";
import { CodeLine } from "@/components/ui/code-line";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { TextField } from "@/components/ui/text-field";
import { useForm } from "@/components/ui/use-form";
import type { TotpSetupView } from "@/lib/features/account/views";

type Outcomes<Answer> = { onSuccess: (answer: Answer) => void; onClose: () => void };

type CodeDialogProps<Answer> = Outcomes<Answer> & {
  title: string;
  description: string;
  /** The route that takes the code. */
  path: string;
  submitLabel: string;
  hint?: string;
  children?: ReactNode;
};

export function CodeDialog<Answer>({
  path,
  submitLabel,
  hint = "Six digits from your app, or a recovery code. Each works once.",
  onSuccess,
  children,
  ...dialog
}: CodeDialogProps<Answer>): ReactNode {
  const form = useForm<{ code: string }, Answer>({
    initial: { code: "" },
    check: ({ code }) => ({ code: code.trim() ? undefined : "Enter a code" }),
    send: (body) => request("POST", path, body),
    onSuccess,
  });
  return (
    <Dialog {...dialog}>
      {children}
      <Form form={form} submitLabel={submitLabel} actions={<Button onClick={dialog.onClose}>Cancel</Button>}>
        <TextField code label="Code" hint={hint} {...form.field("code")} />
      </Form>
    </Dialog>
  );
}

export function TotpSetupDialog({
  setup,
  ...outcomes
}: Outcomes<{ recoveryCodes: string[] }> & { setup: TotpSetupView }): ReactNode {
  return (
    <CodeDialog
      {...outcomes}
      title="Set up two-factor codes"
      description="Scan this with an authenticator app, then enter the code it shows."
      path="/v1/totp/confirm"
      submitLabel="Turn on"
      hint="The six digits that your app shows now."
    >
      {/* Black on white in both themes, since some scanners read nothing else. */}
      <QRCodeSVG
        value={setup.otpauthUrl}
        size={192}
        marginSize={4}
        title="QR code for your authenticator app"
        className="self-center rounded-lg border"
      />
      <CodeLine label="Secret, to type in instead" text={setup.secret} />
    </CodeDialog>
  );
}
