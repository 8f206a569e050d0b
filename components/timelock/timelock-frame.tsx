"use client";

import type { ReactNode } from "react";
import { LinkTabs } from "@/components/ui/link-tabs";
import { PageHeader } from "@/components/ui/page-header";

const TABS = [
  { href: "/dashboard/timelock", label: "Seal" },
  { href: "/dashboard/timelock/open", label: "Open" },
  { href: "/dashboard/timelock/requests", label: "Requests" },
  { href: "/dashboard/timelock/subscriptions", label: "Subscriptions" },
  { href: "/dashboard/timelock/auction", label: "Auction" },
];

export function TimelockFrame({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <PageHeader title="Timelock" description="Seal a message, a file or a bid until a block or a date." />
      <LinkTabs label="Timelock" tabs={TABS} />
      {children}
    </>
  );
}
