"use client";

import type { ReactNode } from "react";
import { PageHeader } from "@/components/ui/page-header";
import { Tabs } from "@/components/ui/tabs";
import { AuditLogTab } from "./audit-log-tab";
import { ServiceKeysTab } from "./service-keys-tab";
import { SessionsCard } from "./sessions-card";
import { TotpCard } from "./totp-card";
import { WebhooksTab } from "./webhooks-tab";

export function SettingsPage(): ReactNode {
  const security = (
    <>
      <TotpCard />
      <SessionsCard />
    </>
  );
  return (
    <>
      <PageHeader title="Settings" description="Who can act for your account, and where it reports." />
      <Tabs
        label="Settings"
        tabs={[
          { value: "security", label: "Security", content: security },
          { value: "service-keys", label: "Service keys", content: <ServiceKeysTab /> },
          { value: "webhooks", label: "Webhooks", content: <WebhooksTab /> },
          { value: "log", label: "Log", content: <AuditLogTab /> },
        ]}
      />
    </>
  );
}
