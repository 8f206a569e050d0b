"use client";

import { useMutation } from "@tanstack/react-query";
import { Pause, Play, SearchX } from "lucide-react";
import { useParams } from "next/navigation";
import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { useResource } from "@/components/api/use-resource";
import { LimitsCard } from "@/components/limits/limits-card";
import { Button, ButtonLink } from "@/components/ui/button";
import { DangerCard } from "@/components/ui/danger-card";
import { Loaded } from "@/components/ui/loaded";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { toast, toastError } from "@/components/ui/toast";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { CallsCard } from "./calls-card";
import { KeyStatusBadge } from "./key-status";
import { SecretsCard } from "./secrets-card";
import { TestCallCard } from "./test-call-card";
import { keyName, keyPath } from "./use-keys";
import { WalletCard } from "./wallet-card";

export function KeyPage(): ReactNode {
  const { keyId } = useParams<{ keyId: string }>();
  const query = useResource<MeteredKeyView>(keyPath(keyId), { live: true });
  const missing = (
    <EmptyState
      wholePage
      icon={SearchX}
      title="Key not found"
      action={<ButtonLink href="/dashboard/keys">See your keys</ButtonLink>}
    >
      The link is wrong, or the key belongs to another account.
    </EmptyState>
  );
  return (
    <Loaded query={query} missing={missing}>
      {(meteredKey) => <KeyDetails key={meteredKey.id} meteredKey={meteredKey} />}
    </Loaded>
  );
}

function KeyDetails({ meteredKey }: { meteredKey: MeteredKeyView }): ReactNode {
  const { id, hint, status, lastUsedAt } = meteredKey;
  const live = status !== "revoked";
  const usage = (
    <>
      <code className="text-[13px]">{hint}</code> · {lastUsedAt ? "Last used " : "Never used"}
      {lastUsedAt && <RelativeTime at={lastUsedAt} />}
    </>
  );
  return (
    <>
      <PageHeader
        title={keyName(meteredKey)}
        badge={<KeyStatusBadge status={status} />}
        description={usage}
        back={{ href: "/dashboard/keys", label: "Keys" }}
        actions={live && <PauseButton meteredKey={meteredKey} />}
      />
      {!live && <Notice>This key is revoked and pays for nothing. Its funds can still be withdrawn.</Notice>}
      <div className="grid grid-cols-1 gap-5 xl:auto-cols-fr xl:grid-flow-col xl:grid-cols-none">
        <WalletCard meteredKey={meteredKey} />
        {live && <LimitsCard title="Limits" meteredKey={meteredKey} />}
      </div>
      {live && <TestCallCard key={hint} meteredKey={meteredKey} />}
      <CallsCard keyId={id} />
      <SecretsCard meteredKey={meteredKey} />
      {live && (
        <DangerCard
          action="Revoke key"
          question={`Revoke “${keyName(meteredKey)}”?`}
          consequence={`Calls with ${hint} are refused from the next request on. Its funds can still be withdrawn.`}
          onConfirm={() => request("DELETE", keyPath(id)).then(() => toast("Key revoked"))}
        />
      )}
    </>
  );
}

function PauseButton({ meteredKey: { id, paused } }: { meteredKey: MeteredKeyView }): ReactNode {
  const toggle = useMutation({
    mutationFn: () => request<MeteredKeyView>("PATCH", keyPath(id), { paused: !paused }),
    onSuccess: (key) => toast(key.paused ? "Key paused" : "Key resumed"),
    onError: toastError,
  });
  return (
    <Button icon={paused ? Play : Pause} busy={toggle.isPending} onClick={() => toggle.mutate()}>
      {paused ? "Resume" : "Pause"}
    </Button>
  );
}
