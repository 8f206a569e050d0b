import { Tabs as Radix } from "radix-ui";
import type { ReactNode } from "react";
import { bringIntoStrip } from "./bring-into-strip";
import { useUrlChoice } from "./use-url-state";

type Tab = { value: string; label: string; content: ReactNode };

/** The open tab lives in the URL, as `?tab=`. */
export function Tabs({ label, tabs }: { label: string; tabs: [Tab, ...Tab[]] }): ReactNode {
  const [open, setOpen] = useUrlChoice("tab", tabs);
  return (
    <Radix.Root value={open} onValueChange={setOpen}>
      <Radix.List
        aria-label={label}
        className="relative flex gap-1 overflow-x-auto shadow-[inset_0_-1px_var(--color-line)]"
      >
        {tabs.map((tab) => (
          <Radix.Trigger
            key={tab.value}
            value={tab.value}
            ref={tab.value === open ? bringIntoStrip : undefined}
            className="h-10 border-b-2 border-[transparent] px-3 font-medium whitespace-nowrap text-muted -outline-offset-2 hover:text-ink data-[state=active]:border-accent data-[state=active]:text-ink"
          >
            {tab.label}
          </Radix.Trigger>
        ))}
      </Radix.List>
      {tabs.map((tab) => (
        <Radix.Content key={tab.value} value={tab.value} className="mt-5 space-y-5 rounded-xl">
          {tab.content}
        </Radix.Content>
      ))}
    </Radix.Root>
  );
}
