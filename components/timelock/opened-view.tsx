import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/code-line";
import { CopyButton } from "@/components/ui/copy-button";
import { Notice } from "@/components/ui/notice";
import { saveFile } from "@/components/ui/save-file";
import type { Opened } from "./unseal";

export function OpenedView({ opened: { file, text } }: { opened: Opened }): ReactNode {
  return (
    <>
      <Notice tone="success">Opened in this browser. A seal does not say who made it.</Notice>
      {text && <CodeBlock label="Opened text" text={text} />}
      <div className="flex flex-wrap items-center gap-2 text-[13px]">
        <span className="min-w-0 grow wrap-anywhere text-muted">
          {file.name} · {file.size.toLocaleString("en-US")} bytes
        </span>
        {text && <CopyButton text={text} what="opened text" />}
        <Button
          variant={text ? "secondary" : "primary"}
          icon={Download}
          onClick={() => saveFile(file.name, file)}
        >
          Download the opened file
        </Button>
      </div>
    </>
  );
}
