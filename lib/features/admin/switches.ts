import { z } from "zod";
import type { Core } from "@/lib/core/core";
import { isStopped, setStopped } from "@/lib/core/switches/switches";
import type { SwitchesView } from "./views";

export const switchesSchema = z
  .strictObject({ spendingStopped: z.boolean(), feedbackStopped: z.boolean() })
  .partial();

export async function readSwitches({ db }: Core): Promise<SwitchesView> {
  return {
    spendingStopped: await isStopped(db, "spending"),
    feedbackStopped: await isStopped(db, "feedback"),
  };
}

export async function setSwitches(
  core: Core,
  { spendingStopped, feedbackStopped }: Partial<SwitchesView>,
): Promise<SwitchesView> {
  if (spendingStopped !== undefined) await setStopped(core.db, "spending", spendingStopped);
  if (feedbackStopped !== undefined) await setStopped(core.db, "feedback", feedbackStopped);
  return readSwitches(core);
}
