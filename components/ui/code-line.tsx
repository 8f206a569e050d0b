import type { ReactNode } from "react";
import { CopyButton } from "./copy-button";

/** Text to copy whole: a command, a URL, a secret. It wraps, so none of it is hidden. */
export function CodeLine({ label, text }: { label: string; text: string }): ReactNode {
  return (
    <div role="group" aria-label={label} className="min-w-0">
      <p className="mb-1.5 text-xs font-medium text-muted">{label}</p>
      <div className="flex items-start gap-2 rounded-lg border bg-canvas py-1.5 pr-1.5 pl-3">
        <code className="min-w-0 grow py-0.5 font-mono text-xs/5 break-all whitespace-pre-wrap select-all">
          {text}
        </code>
        <CopyButton text={text} what={label} />
      </div>
    </div>
  );
}

/** Output of any length, such as a response body. */
export function CodeBlock({ label, text }: { label: string; text: string }): ReactNode {
  return (
    <pre
      role="group"
      aria-label={label}
      // A region that scrolls must be reachable by keyboard.
      tabIndex={0}
      className="max-h-56 overflow-y-auto rounded-lg border bg-canvas px-3 py-2 font-mono text-xs/5 wrap-anywhere whitespace-pre-wrap"
    >
      {text}
    </pre>
  );
}
