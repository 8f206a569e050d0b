import { ClipboardPaste, Copy, Download } from "lucide-react";
import { useState, type ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { copyText } from "@/components/ui/copy-button";
import { Dialog } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { saveFile } from "@/components/ui/save-file";
import { TextField } from "@/components/ui/text-field";
import { toast } from "@/components/ui/toast";
import { useForm } from "@/components/ui/use-form";
import { readBackup, writeBackup } from "./backup";
import { saveSecret, useAllSecrets } from "./saved-secrets";

function counted(count: number): string {
  return count === 1 ? "1 secret" : `${count} secrets`;
}

export function SecretsCard(): ReactNode {
  const { origin } = useInstance();
  const secrets = useAllSecrets();
  const [pasting, setPasting] = useState(false);
  const none = secrets.length === 0;

  async function copy(): Promise<void> {
    if (await copyText(writeBackup(origin, secrets))) toast(`Copied ${counted(secrets.length)}`);
  }

  function download(): void {
    saveFile("meterlock-secrets.txt", new Blob([writeBackup(origin, secrets)], { type: "text/plain" }));
  }

  return (
    <Card title="Your secrets" description={`${counted(secrets.length)} in this browser, for all networks.`}>
      <Notice tone="warning">
        They are saved only here, and stay when you sign out. Whoever has one can take its money. If this
        browser’s data is cleared, Meterlock cannot bring them back, so keep a copy.
      </Notice>
      <div className="flex flex-wrap gap-2">
        <Button size="sm" icon={Copy} disabled={none} onClick={copy}>
          Copy all
        </Button>
        <Button size="sm" icon={Download} disabled={none} onClick={download}>
          Download
        </Button>
        <Button size="sm" icon={ClipboardPaste} onClick={() => setPasting(true)}>
          Paste in
        </Button>
      </div>
      {pasting && <PasteDialog onClose={() => setPasting(false)} />}
    </Card>
  );
}

function PasteDialog({ onClose }: { onClose: () => void }): ReactNode {
  const form = useForm({
    initial: { text: "" },
    check: ({ text }) => ({ text: readBackup(text).error }),
    async send({ text }) {
      const { lines } = readBackup(text);
      for (const { kind, secret, quote } of lines.toReversed())
        saveSecret(kind, secret, quote ? { quote } : {});
      return lines.length;
    },
    onSuccess(count) {
      toast(`Saved ${counted(count)}. Each shows under its own network.`);
      onClose();
    },
  });
  return (
    <Dialog
      title="Paste secrets in"
      description="Links and requests’ secrets, one a line. They are saved in this browser and sent nowhere."
      onClose={onClose}
    >
      <Form form={form} submitLabel="Save" actions={<Button onClick={onClose}>Cancel</Button>}>
        <TextField code rows={6} label="Secrets" {...form.field("text")} />
      </Form>
    </Dialog>
  );
}
