import { ChevronRight } from "lucide-react";
import { useState, type ReactNode } from "react";

/** A row of a flush card that opens in place. What it holds is drawn only while it is open. */
export function Disclosure({ summary, children }: { summary: ReactNode; children: ReactNode }): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <details
      className="group not-first:border-t"
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary className="flex cursor-pointer list-none items-center gap-3 px-4 py-2.5 text-[13px] -outline-offset-2 hover:bg-canvas sm:px-5 [&::-webkit-details-marker]:hidden">
        {summary}
        <ChevronRight className="size-4 shrink-0 text-muted group-open:rotate-90" />
      </summary>
      {open && <div className="flex flex-col gap-4 px-4 pt-2 pb-5 text-[13px] sm:px-5">{children}</div>}
    </details>
  );
}
