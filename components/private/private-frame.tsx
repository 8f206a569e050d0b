"use client";

import type { ReactNode } from "react";
import { LinkTabs } from "@/components/ui/link-tabs";
import { PageHeader } from "@/components/ui/page-header";

const TABS = [
  { href: "/dashboard/private", label: "Confidential token" },
  { href: "/dashboard/private/links", label: "Links" },
  { href: "/dashboard/private/requests", label: "Requests" },
  { href: "/dashboard/private/encrypted", label: "Encrypted transaction" },
  { href: "/dashboard/private/messages", label: "Messages" },
];

export function PrivateFrame({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <PageHeader
        title="Private"
        description="Keep a balance secret, pay without showing who paid whom, hide a transaction until it is ordered, or message another chain."
      />
      <LinkTabs label="Private" tabs={TABS} />
      {children}
    </>
  );
}
