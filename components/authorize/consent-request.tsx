import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useResource } from "@/components/api/use-resource";
import { AccountMenu } from "@/components/shell/account-menu";
import { PublicFrame } from "@/components/shell/public-frame";
import { TestMoneyBadge } from "@/components/ui/badge";
import { Loaded } from "@/components/ui/loaded";
import { PageHeader } from "@/components/ui/page-header";
import { RelativeTime } from "@/components/ui/relative-time";
import { WalletNotices } from "@/components/wallet/wallet-notices";
import type { ConsentView } from "@/lib/features/agents/views";
import { ClaimsCard, VerifiedCard } from "./claim-cards";
import { DecisionCard, type DecisionProps } from "./decision-card";

export function ConsentRequest({ token, onDecided }: Omit<DecisionProps, "consent">): ReactNode {
  const { local } = useInstance();
  const request = useResource<ConsentView>(`/agent-keys/consent/${token}`);
  const description = (
    <>
      Approve only a link that came from an agent of yours.
      {request.data && (
        <>
          {" "}
          It expires <RelativeTime at={request.data.expiresAt} />.
        </>
      )}
    </>
  );
  return (
    <PublicFrame actions={<AccountMenu />}>
      <div className="mx-auto mt-4 flex max-w-3xl flex-col gap-5 sm:mt-8">
        <WalletNotices />
        <PageHeader
          title="An agent asks to spend your money"
          badge={local && <TestMoneyBadge />}
          description={description}
        />
        <Loaded query={request}>
          {(consent) => (
            <>
              <div className="grid grid-cols-1 gap-5 md:grid-cols-2">
                <ClaimsCard consent={consent} />
                <VerifiedCard consent={consent} />
              </div>
              <DecisionCard token={token} consent={consent} onDecided={onDecided} />
            </>
          )}
        </Loaded>
      </div>
    </PublicFrame>
  );
}
