"use client";

import { Check, Copy } from "lucide-react";
import { useState, type ReactNode } from "react";
import { IconButton } from "./button";
import { toast } from "./toast";

/** Resolves to whether the browser allowed it: pages served over plain HTTP have no clipboard. */
export async function copyText(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    toast("The browser refused to copy. Select the text and copy it by hand.", "danger");
    return false;
  }
}

/** `what` completes the button's name: `Copy ${what}`. */
export function CopyButton({ text, what }: { text: string; what: string }): ReactNode {
  const [copied, setCopied] = useState(false);

  async function copy(): Promise<void> {
    setCopied(await copyText(text));
    setTimeout(() => setCopied(false), 1_500);
  }

  return (
    <IconButton
      size="sm"
      icon={copied ? Check : Copy}
      label={copied ? "Copied" : `Copy ${what}`}
      onClick={copy}
    />
  );
}
