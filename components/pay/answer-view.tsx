import { Download, Square } from "lucide-react";
import dynamic from "next/dynamic";
import type { ReactNode } from "react";
import { HttpStatusBadge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { CodeBlock } from "@/components/ui/code-line";
import { Notice } from "@/components/ui/notice";
import { SkeletonRows } from "@/components/ui/skeleton";
import { fileName, mediaType } from "./content-kind";
import { ContentView } from "./content-view";
import { embargoOf } from "./paywall-call";
import type { Answer } from "./read-answer";

// Pairings are a lot of code, and few answers need them.
const SealedAnswer = dynamic(async () => (await import("./sealed-answer")).SealedAnswer, {
  loading: () => <SkeletonRows />,
});

type AnswerViewProps = { answer: Answer; path: string; showHeaders?: boolean };

function download({ chunks, headers }: Answer, path: string): void {
  const link = document.createElement("a");
  // Under its own type, a blob of HTML could be opened as a page of this origin.
  link.href = URL.createObjectURL(new Blob(chunks, { type: "application/octet-stream" }));
  link.download = fileName(headers, path);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function AnswerView({ answer, path, showHeaders }: AnswerViewProps): ReactNode {
  const { status, headers, progress, size } = answer;
  const location = headers.get("x-meterlock-location");
  const sealed = progress === "whole" && size > 0 && embargoOf(headers) !== undefined;
  const headerLines = [...headers].map(([name, value]) => `${name}: ${value}`);
  return (
    <div className="flex min-w-0 flex-col gap-3">
      <div className="flex flex-wrap items-center gap-2 text-[13px]">
        <HttpStatusBadge status={status} />
        <span className="min-w-0 grow wrap-anywhere text-muted">
          {[mediaType(headers), `${size.toLocaleString("en-US")} bytes`].filter(Boolean).join(" · ")}
          {progress === "arriving" && " so far"}
        </span>
        {progress === "arriving" && (
          <Button size="sm" icon={Square} onClick={answer.stop}>
            Stop
          </Button>
        )}
        {!sealed && (
          <Button size="sm" icon={Download} disabled={size === 0} onClick={() => download(answer, path)}>
            Download
          </Button>
        )}
      </div>
      {progress === "cut" && <Notice tone="warning">The answer was cut short. This is what arrived.</Notice>}
      {location && <Redirect location={location} path={path} />}
      {sealed ? <SealedAnswer answer={answer} path={path} /> : <ContentView answer={answer} />}
      {showHeaders && (
        <details className="text-[13px]">
          <summary className="mb-2 cursor-pointer rounded-xs font-medium">Headers</summary>
          <CodeBlock label="The answer’s headers" text={headerLines.join("\n")} />
        </details>
      )}
    </div>
  );
}

function Redirect({ location, path }: { location: string; path: string }): ReactNode {
  const base = window.location.origin + path;
  const href = URL.canParse(location, base) ? new URL(location, base).href : "";
  return (
    <Notice>
      The answer points to{" "}
      {/^https?:/.test(href) ? (
        <a href={href} target="_blank" rel="noreferrer" className="link">
          {href}
        </a>
      ) : (
        location
      )}
    </Notice>
  );
}
