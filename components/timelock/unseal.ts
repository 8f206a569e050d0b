import { openFile } from "@/lib/protocol/timelock/sealed-file";

/** `text` is `null` unless the content is UTF-8 text short enough to show. */
export type Opened = { file: File; text: string | null };

const MAX_TEXT_BYTES = 500_000;

/** Resolves only once every byte has been checked. */
export async function unseal(sealed: File, key: string): Promise<Opened> {
  const content = await new Response(await openFile(sealed, key)).blob();
  // Under its own type, a blob of HTML could be opened as a page of this origin.
  const file = new File([content], sealed.name.replace(/\.(age|tle)$/i, "") || "opened", {
    type: "application/octet-stream",
  });
  return { file, text: file.size <= MAX_TEXT_BYTES ? asText(await file.arrayBuffer()) : null };
}

function asText(bytes: ArrayBuffer): string | null {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return /[^\P{Cc}\t\n\r]/u.test(text) ? null : text;
  } catch {
    return null;
  }
}
