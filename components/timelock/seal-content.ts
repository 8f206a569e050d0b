import { armor } from "@/lib/protocol/timelock/armor";
import { requireFuture } from "@/lib/protocol/timelock/unlock-time";
import { seal, sealToDrand } from "@/lib/sdk/timelock/files";
import { readUntil, type SealDraft } from "./seal-draft";
import { MAX_LINK_BYTES, shareLink } from "./share-link";

/** A large file has no `armoured` text and no `link`. */
export type Sealed = { file: File; armoured: string | null; link: string | null; opens: bigint | Date };

const MAX_ARMOURED_BYTES = 250_000;

/** Encrypts in this browser. The only request is for the committee's public key. */
export async function sealContent(
  draft: SealDraft,
  publicOrigin: string,
  onProgress: (percent: number) => void,
): Promise<Sealed> {
  const source = draft.content === "file" && draft.file ? draft.file : new File([draft.text], "message.txt");
  const opens = readUntil(draft);
  const plaintext = source.stream().pipeThrough(reportProgress(source.size, onProgress));
  const stream =
    draft.keeper === "drand" && opens instanceof Date
      ? await sealToDrand(opens, plaintext)
      : await seal({ url: window.location.origin, network: draft.network }, opens, plaintext);
  // The browser keeps a large blob on disk, so the file never has to fit in memory.
  const file = new File([await new Response(stream).blob()], `${source.name}.age`, {
    type: "application/octet-stream",
  });
  // Sealing a large file can outlast a short duration.
  if (opens instanceof Date) requireFuture(opens);
  return {
    file,
    opens,
    armoured:
      file.size <= MAX_ARMOURED_BYTES ? await new Response(file.stream().pipeThrough(armor())).text() : null,
    link: file.size <= MAX_LINK_BYTES ? await shareLink(publicOrigin, file) : null,
  };
}

function reportProgress(
  size: number,
  onProgress: (percent: number) => void,
): TransformStream<Uint8Array, Uint8Array> {
  let read = 0;
  return new TransformStream({
    start: () => onProgress(0),
    transform: (chunk, out) => {
      read += chunk.length;
      onProgress(Math.floor((100 * read) / Math.max(size, 1)));
      out.enqueue(chunk);
    },
  });
}
