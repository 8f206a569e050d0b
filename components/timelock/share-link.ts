import { base64urlnopad } from "@scure/base";
import { SealedFileError } from "@/lib/protocol/timelock/armor";

/** Mail and chat programs cut longer links. */
export const MAX_LINK_BYTES = 8_000;

/** The file travels in the fragment, which a browser never sends to a server. */
export async function shareLink(origin: string, sealed: File): Promise<string> {
  const bytes = base64urlnopad.encode(new Uint8Array(await sealed.arrayBuffer()));
  return `${origin}/open#${new URLSearchParams({ name: sealed.name, sealed: bytes })}`;
}

/** `null` for a fragment that is no share link's. */
export function readShareLink(fragment: string): File | null {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  if (!fields.has("sealed") && !fields.has("name")) return null;
  try {
    const bytes = base64urlnopad.decode(fields.get("sealed") ?? "");
    return new File([Uint8Array.from(bytes)], fields.get("name") || "message.age");
  } catch {
    throw new SealedFileError("The link is damaged or cut off. Copy all of it, or ask for the file.");
  }
}
