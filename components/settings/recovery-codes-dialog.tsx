import { Copy, Download } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { copyText } from "@/components/ui/copy-button";
import { saveFile } from "@/components/ui/save-file";
import { toast } from "@/components/ui/toast";
import { SecretDialog } from "./secret-dialog";

export function RecoveryCodesDialog({ codes, onClose }: { codes: string[]; onClose: () => void }): ReactNode {
  const text = `${codes.join("\n")}\n`;

  async function copy(): Promise<void> {
    if (await copyText(text)) toast("Recovery codes copied.");
  }

  return (
    <SecretDialog
      title="Save your recovery codes"
      description="If you lose your authenticator app, each of these stands in for its code once."
      onClose={onClose}
    >
      <ul
        aria-label="Recovery codes"
        className="grid gap-x-4 gap-y-1.5 rounded-lg border bg-canvas p-3 text-center font-mono text-xs sm:grid-cols-2"
      >
        {codes.map((code) => (
          <li key={code}>{code}</li>
        ))}
      </ul>
      <div className="grid grid-cols-2 gap-2">
        <Button icon={Copy} onClick={copy}>
          Copy
        </Button>
        <Button
          icon={Download}
          onClick={() => saveFile("meterlock-recovery-codes.txt", new Blob([text], { type: "text/plain" }))}
        >
          Download
        </Button>
      </div>
    </SecretDialog>
  );
}
