import type { ReactNode } from "react";
import { exactTime } from "@/components/ui/relative-time";
import { TextField } from "@/components/ui/text-field";
import type { Binding } from "@/components/ui/use-form";
import { readEmbargo } from "./endpoint-draft";

export function EmbargoField(binding: Binding<string>): ReactNode {
  const { time } = readEmbargo(binding.value);
  return (
    // A label of its own on every row, as no column heads it.
    <TextField
      code
      label="Embargo until"
      placeholder="2030-01-31 12:00 +01:00"
      hint={
        time
          ? `Answers are sold sealed, and open ${exactTime(time)}.`
          : "A date and a time with its zone. Until then, buyers get the answer sealed."
      }
      className="order-2 col-span-full md:max-w-md xl:mb-2 [&_label]:not-sr-only!"
      {...binding}
    />
  );
}
