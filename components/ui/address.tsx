import type { ReactNode } from "react";
import { CopyButton } from "./copy-button";

export function shorten(value: string): string {
  return value.length > 14 ? `${value.slice(0, 6)}…${value.slice(-4)}` : value;
}

/** An address or a hash, shortened, whole on hover and in the clipboard. */
export function Address({ value, what = "address" }: { value: string; what?: string }): ReactNode {
  return (
    <span className="-my-1 inline-flex items-center gap-0.5 whitespace-nowrap">
      <span title={value} className="font-mono text-xs">
        {shorten(value)}
      </span>
      <CopyButton text={value} what={what} />
    </span>
  );
}
