import { readPaymentHeader } from "@/components/api/paid-call";
import { RECEIPT_HEADER } from "@/lib/protocol/x402/headers";
import type { Receipt } from "@/lib/protocol/x402/payment";
import { contentKind, mediaType } from "./content-kind";

export type Answer = {
  status: number;
  headers: Headers;
  receipt: Receipt | null;
  progress: "arriving" | "whole" | "cut";
  /** Every byte so far. The list grows in place. */
  chunks: Uint8Array<ArrayBuffer>[];
  size: number;
  /** The start of a text or HTML body. */
  text: string;
  /** Whether `text` leaves something out. */
  clipped: boolean;
  stop: () => void;
};

const MAX_CHARACTERS = { text: 200_000, html: 5_000_000 };
/** A fast download must not draw the page once per chunk. */
const REDRAW_MS = 50;

function decoderFor(headers: Headers): TextDecoder {
  try {
    return new TextDecoder(/charset="?([\w-]+)/i.exec(headers.get("content-type") ?? "")?.[1]);
  } catch {
    return new TextDecoder();
  }
}

/** Reads a response to its end, and reports it as it arrives. */
export async function readAnswer(response: Response, onChange: (answer: Answer) => void): Promise<void> {
  const { status, headers } = response;
  const kind = contentKind(mediaType(headers));
  const room = kind === "text" || kind === "html" ? MAX_CHARACTERS[kind] : 0;
  const decoder = decoderFor(headers);
  const reader = (response.body ?? new Blob().stream()).getReader();
  const answer: Answer = {
    status,
    headers,
    receipt: readPaymentHeader<Receipt>(response, RECEIPT_HEADER[2]),
    progress: "arriving",
    chunks: [],
    size: 0,
    text: "",
    clipped: false,
    stop() {
      answer.progress = "cut";
      void reader.cancel();
    },
  };
  let redraw: ReturnType<typeof setTimeout> | undefined;

  function report(): void {
    clearTimeout(redraw);
    redraw = undefined;
    onChange({ ...answer, text: answer.text.slice(0, room), clipped: answer.text.length > room });
  }

  report();
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      answer.chunks.push(chunk.value);
      answer.size += chunk.value.length;
      if (room > 0 && answer.text.length <= room)
        answer.text += decoder.decode(chunk.value, { stream: true });
      redraw ??= setTimeout(report, REDRAW_MS);
    }
    if (answer.progress === "arriving") answer.progress = "whole";
  } catch {
    answer.progress = "cut";
  }
  report();
}
