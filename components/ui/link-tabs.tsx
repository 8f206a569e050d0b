import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { bringIntoStrip } from "./bring-into-strip";

type LinkTabsProps = { label: string; tabs: { href: string; label: string }[] };

/** Tabs that are pages of their own, so that each loads only its own code. */
export function LinkTabs({ label, tabs }: LinkTabsProps): ReactNode {
  const pathname = usePathname();
  return (
    <nav
      aria-label={label}
      className="relative flex overflow-x-auto shadow-[inset_0_-1px_var(--color-line)] sm:gap-1"
    >
      {tabs.map((tab) => (
        <Link
          key={tab.href}
          href={tab.href}
          ref={tab.href === pathname ? bringIntoStrip : undefined}
          aria-current={tab.href === pathname ? "page" : undefined}
          className="flex h-10 items-center border-b-2 border-[transparent] px-1.5 text-[13px] font-medium whitespace-nowrap text-muted -outline-offset-2 hover:text-ink aria-[current]:border-accent aria-[current]:text-ink sm:px-3 sm:text-sm"
        >
          {tab.label}
        </Link>
      ))}
    </nav>
  );
}
