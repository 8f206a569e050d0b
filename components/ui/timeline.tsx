import { clsx } from "clsx";
import { Check, LoaderCircle, X } from "lucide-react";
import type { ReactNode } from "react";
import { TONES } from "./tone";

export type Step = { title: string; state: "done" | "active" | "failed" | "waiting"; detail?: ReactNode };

const MARKS = {
  done: { tone: TONES.success, icon: <Check className="size-3.5" />, spoken: "Done" },
  active: {
    tone: TONES.warning,
    icon: <LoaderCircle className="size-3.5 animate-spin" />,
    spoken: "Under way",
  },
  failed: { tone: TONES.danger, icon: <X className="size-3.5" />, spoken: "Failed" },
  waiting: { tone: TONES.neutral, icon: null, spoken: "To do" },
};

export function Timeline({ label, steps }: { label: string; steps: Step[] }): ReactNode {
  return (
    <ol aria-label={label}>
      {steps.map(({ title, state, detail }, index) => (
        <li key={`${index} ${title}`} className="group relative flex gap-3 pb-5 last:pb-0">
          <span className="absolute top-7 bottom-1 left-3 border-l group-last:hidden" />
          <span
            aria-hidden
            className={clsx(
              "grid size-6 shrink-0 place-items-center rounded-full text-xs font-medium",
              MARKS[state].tone,
            )}
          >
            {MARKS[state].icon ?? index + 1}
          </span>
          <div className="min-w-0 grow pt-0.5">
            <p className="font-medium">
              <span className="sr-only">{MARKS[state].spoken}: </span>
              {title}
            </p>
            {detail && <div className="mt-1 text-[13px] wrap-anywhere text-muted">{detail}</div>}
          </div>
        </li>
      ))}
    </ol>
  );
}
