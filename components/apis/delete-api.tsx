import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { DangerCard } from "@/components/ui/danger-card";
import { toast } from "@/components/ui/toast";
import type { ApiView } from "@/lib/features/paywall/views";
import { apiPath } from "./use-apis";

export function DeleteApi({ api }: { api: ApiView }): ReactNode {
  const router = useRouter();

  async function deleteApi(): Promise<void> {
    await request("DELETE", apiPath(api.apiId));
    toast(`Deleted “${api.name}”`);
    router.replace("/dashboard/apis");
  }

  return (
    <DangerCard
      action="Delete API"
      question={`Delete “${api.name}”?`}
      consequence="Its paywall URL stops working at once, and its payments and logs leave the dashboard. What it earned stays in your wallet."
      onConfirm={deleteApi}
    />
  );
}
