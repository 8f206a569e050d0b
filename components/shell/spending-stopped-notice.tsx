import type { ReactNode } from "react";
import { useResource } from "@/components/api/use-resource";
import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import type { InstanceView } from "@/lib/features/instance/views";
import { useIsAdmin } from "./use-is-admin";

export function SpendingStoppedNotice(): ReactNode {
  const instance = useResource<InstanceView>("/v1/instance", { live: true });
  const admin = useIsAdmin();
  if (!instance.data?.spendingStopped) return null;
  const toSwitch = (
    <ButtonLink size="sm" href="/dashboard/admin?tab=switches">
      Go to the switch
    </ButtonLink>
  );
  return (
    <Notice tone="danger" actions={admin && toSwitch}>
      An admin has stopped all spending. No key or agent can pay until it resumes. Withdrawals still work.
    </Notice>
  );
}
