import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-line";
import { CopyButton } from "@/components/ui/copy-button";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { exactTime } from "@/components/ui/relative-time";
import { saveFile } from "@/components/ui/save-file";
import type { Sealed } from "./seal-content";

/** The button that had the focus has left with the form. */
function takeFocus(button: HTMLButtonElement | null): void {
  button?.focus();
}

export function SealResult({
  sealed,
  onStartAgain,
}: {
  sealed: Sealed;
  onStartAgain: () => void;
}): ReactNode {
  const { file, opens, link, armoured } = sealed;
  return (
    <Card title="Sealed">
      <Notice tone="success">Download or copy it now. Meterlock keeps no copy.</Notice>
      <Facts
        facts={{
          File: file.name,
          Size: `${file.size.toLocaleString("en-US")} bytes`,
          Opens: opens instanceof Date ? exactTime(opens.toISOString()) : `At block ${opens}`,
        }}
      />
      <div className="flex flex-wrap gap-2">
        <Button ref={takeFocus} variant="primary" icon={Download} onClick={() => saveFile(file.name, file)}>
          Download the sealed file
        </Button>
        <Button onClick={onStartAgain}>Seal another</Button>
      </div>
      {link && (
        <div role="group" aria-label="Share link" className="min-w-0">
          <p className="mb-1.5 text-xs font-medium text-muted">Share link, with the sealed file inside it</p>
          <div className="flex items-center gap-2 rounded-lg border bg-canvas py-1.5 pr-1.5 pl-3">
            <a
              href={link}
              target="_blank"
              rel="noreferrer"
              className="link min-w-0 grow truncate font-mono text-xs/6"
            >
              {link}
            </a>
            <CopyButton text={link} what="share link" />
          </div>
        </div>
      )}
      {armoured && (
        <div className="min-w-0">
          <div className="mb-1 flex items-center justify-between pr-1.5 text-xs font-medium text-muted">
            Armoured text, to paste into a mail or a post
            <CopyButton text={armoured} what="armoured text" />
          </div>
          <CodeBlock label="Armoured text" text={armoured} />
        </div>
      )}
      {!link && (
        <p className="text-xs text-muted">
          It is too large for a share link{!armoured && " or for text to copy"}. Send the file, to be opened
          at{" "}
          <a href="/open" target="_blank" className="link">
            /open
          </a>
          .
        </p>
      )}
    </Card>
  );
}
