"use client";

import { useQuery } from "@tanstack/react-query";
import { useSearchParams } from "next/navigation";
import { Suspense, useState, type ReactNode } from "react";
import { ApiError } from "@/components/api/api-error";
import { InstanceProvider } from "@/components/api/instance";
import { requestPublic } from "@/components/api/request";
import { PublicFrame } from "@/components/shell/public-frame";
import { RequireSession } from "@/components/sign-in/require-session";
import { SkeletonRows } from "@/components/ui/skeleton";
import { ErrorState } from "@/components/ui/states";
import { WalletProvider } from "@/components/wallet/wallet-provider";
import type { ConsentStatus } from "@/lib/features/agents/views";
import { ConsentOutcome } from "./consent-outcome";
import { ConsentRequest } from "./consent-request";

const POLL_MS = 2_000;

export function AuthorizePage(): ReactNode {
  return (
    <InstanceProvider>
      <WalletProvider>
        <Suspense>
          <ConsentLink />
        </Suspense>
      </WalletProvider>
    </InstanceProvider>
  );
}

function ConsentLink(): ReactNode {
  const token = useSearchParams().get("token")?.trim();
  if (!token) return <ConsentOutcome outcome="missing" />;
  // The token becomes part of a path, where `..` would name another route.
  if (!/^[\w-]{1,200}$/.test(token)) return <ConsentOutcome outcome="unknown" />;
  return <Consent key={token} token={token} />;
}

async function fetchStatus(token: string): Promise<ConsentStatus | "unknown"> {
  try {
    return (await requestPublic<{ status: ConsentStatus }>("GET", `/agent-keys/consent/status/${token}`))
      .status;
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return "unknown";
    throw error;
  }
}

/** The status needs no session, so nobody signs in only to learn that the link is dead. */
function Consent({ token }: { token: string }): ReactNode {
  const [approvedKeyId, setApprovedKeyId] = useState<string>();
  const {
    data: status,
    error,
    refetch,
  } = useQuery({
    queryKey: ["consent", token],
    queryFn: () => fetchStatus(token),
    refetchInterval: ({ state }) =>
      (state.data === "consent_pending" || state.data === "approved") && POLL_MS,
  });

  if (!status) {
    return (
      <PublicFrame>
        {error ? (
          <ErrorState wholePage error={error} onRetry={() => void refetch()} />
        ) : (
          <SkeletonRows className="mx-auto mt-24 max-w-md" />
        )}
      </PublicFrame>
    );
  }
  if (status !== "consent_pending") return <ConsentOutcome outcome={status} approvedKeyId={approvedKeyId} />;

  async function showOutcome(agentKeyId?: string): Promise<void> {
    setApprovedKeyId(agentKeyId);
    await refetch();
  }

  return (
    <RequireSession>
      <ConsentRequest token={token} onDecided={showOutcome} />
    </RequireSession>
  );
}
