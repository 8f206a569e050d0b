import { parseLink, parseQuote, parseRequestSecret } from "@/lib/protocol/shielded/strings";
import { readText } from "./read-text";
import { linkUrl, type Kind, type Saved } from "./saved-secrets";

export type BackupLine = { kind: Kind; secret: string; quote?: string };

/** A line for each secret, followed by its quote if it has one. */
export function writeBackup(origin: string, secrets: Saved[]): string {
  return secrets
    .map((saved) =>
      `${saved.kind === "link" ? linkUrl(origin, saved) : saved.text} ${saved.quote ?? ""}`.trim(),
    )
    .join("\n");
}

/** All of its lines, or the first one's fault. */
export function readBackup(text: string): { lines: BackupLine[]; error?: string } {
  const lines: BackupLine[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    const [secret, quote, ...rest] = line.trim().split(/\s+/);
    if (!secret) continue;
    const kind = secret.startsWith("sprkey_") ? "request" : "link";
    const error =
      readText(kind === "link" ? parseLink : parseRequestSecret, secret).error ??
      (quote && readText(parseQuote, quote).error) ??
      (rest.length > 0 ? "Put each secret on a line of its own." : undefined);
    if (error) return { lines: [], error: `Line ${index + 1}: ${error}` };
    lines.push({ kind, secret, quote });
  }
  return lines.length > 0
    ? { lines }
    : { lines, error: "Paste a link, or a secret that starts with sprkey_" };
}
