import type { FieldErrors } from "@/components/ui/use-form";
import { InvalidTimeError, parseUnlockTime, requireFuture } from "@/lib/protocol/timelock/unlock-time";
import type { Until } from "@/lib/sdk/timelock/instance";

/** The seal form as it is typed. `date` is in the browser's zone. */
export type SealDraft = {
  content: "text" | "file";
  text: string;
  file: File | null;
  keeper: "committee" | "drand";
  network: string;
  until: "duration" | "date" | "block";
  duration: string;
  date: string;
  block: string;
};

export function readUntil({ until, duration, date, block }: SealDraft): Until {
  if (until === "duration") return parseUnlockTime(duration);
  if (until === "date") {
    if (!date) throw new InvalidTimeError("Choose a date and a time of day.");
    return requireFuture(new Date(date));
  }
  if (!/^\d{1,15}$/.test(block.trim())) throw new InvalidTimeError("Enter a block number, in digits only.");
  return BigInt(block.trim());
}

/** The block or time, or else why there is none. */
export function tryUntil(draft: SealDraft): { until?: Until; problem?: string } {
  try {
    return { until: readUntil(draft) };
  } catch (error) {
    if (error instanceof InvalidTimeError) return { problem: error.message };
    throw error;
  }
}

export function checkSeal(draft: SealDraft): FieldErrors {
  return {
    text: draft.content === "text" && draft.text === "" ? "Write a message" : undefined,
    file: draft.content === "file" && !draft.file ? "Choose a file" : undefined,
    [draft.until]: tryUntil(draft).problem,
  };
}
