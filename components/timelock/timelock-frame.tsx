"use client";

import Link from "next/link";
import { usePathname } from "next/navigation";
import type { ReactNode } from "react";
import { PageHeader } from "@/components/ui/page-header";

const TABS = [
  { href: "/dashboard/timelock", label: "Seal" },
  { href: "/dashboard/timelock/open", label: "Open" },
  { href: "/dashboard/timelock/requests", label: "Requests" },
  { href: "/dashboard/timelock/subscriptions", label: "Subscriptions" },
  { href: "/dashboard/timelock/auction", label: "Auction" },
];

export function TimelockFrame({ children }: { children: ReactNode }): ReactNode {
  const pathname = usePathname();
  return (
    <>
      <PageHeader title="Timelock" description="Seal a message, a file or a bid until a block or a date." />
      <nav
        aria-label="Timelock"
        className="flex overflow-x-auto shadow-[inset_0_-1px_var(--color-line)] sm:gap-1"
      >
        {TABS.map(({ href, label }) => (
          <Link
            key={href}
            href={href}
            aria-current={href === pathname ? "page" : undefined}
            className="flex h-10 items-center border-b-2 border-[transparent] px-1.5 text-[13px] font-medium whitespace-nowrap text-muted -outline-offset-2 hover:text-ink aria-[current]:border-accent aria-[current]:text-ink sm:px-3 sm:text-sm"
          >
            {label}
          </Link>
        ))}
      </nav>
      {children}
    </>
  );
}
