"use client";

import { ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";
import { useSession } from "@/components/api/use-session";
import { useIsAdmin } from "@/components/shell/use-is-admin";
import { shorten } from "@/components/ui/address";
import { ButtonLink } from "@/components/ui/button";
import { PageHeader } from "@/components/ui/page-header";
import { EmptyState } from "@/components/ui/states";
import { Tabs } from "@/components/ui/tabs";
import { AgentKeysTab } from "./agent-keys-tab";
import { AuditLogTab } from "./audit-log-tab";
import { CommitteeTab } from "./committee-tab";
import { GovernanceTab } from "./governance-tab";
import { JobsTab } from "./jobs-tab";
import { RelayersTab } from "./relayers-tab";
import { ShieldedTab } from "./shielded-tab";
import { SwitchesTab } from "./switches-tab";

export function AdminPage(): ReactNode {
  const { address } = useSession();
  if (!useIsAdmin()) {
    return (
      <EmptyState
        wholePage
        icon={ShieldCheck}
        title="This page is for admins"
        action={<ButtonLink href="/dashboard">Go to the overview</ButtonLink>}
      >
        You are signed in as {shorten(address)}, which is not listed in <code>METERLOCK_ADMINS</code>. Whoever
        runs this instance can add it.
      </EmptyState>
    );
  }
  return (
    <>
      <PageHeader
        title="Admin"
        description="The whole instance, across every account. What you change here is logged."
      />
      <Tabs
        label="Admin"
        tabs={[
          { value: "agents", label: "Agents", content: <AgentKeysTab /> },
          { value: "switches", label: "Switches", content: <SwitchesTab /> },
          { value: "relayers", label: "Relayers", content: <RelayersTab /> },
          { value: "committee", label: "Committee", content: <CommitteeTab /> },
          { value: "governance", label: "Governance", content: <GovernanceTab /> },
          { value: "shielded", label: "Shielded pool", content: <ShieldedTab /> },
          { value: "jobs", label: "Jobs", content: <JobsTab /> },
          { value: "audit", label: "Audit log", content: <AuditLogTab /> },
        ]}
      />
    </>
  );
}
