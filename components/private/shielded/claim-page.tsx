"use client";

import { Link2Off } from "lucide-react";
import type { ReactNode } from "react";
import { InstanceProvider, useInstance } from "@/components/api/instance";
import { PublicFrame } from "@/components/shell/public-frame";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { EmptyState } from "@/components/ui/states";
import { useFragment } from "@/components/ui/use-fragment";
import { WalletProvider } from "@/components/wallet/wallet-provider";
import { parseLink } from "@/lib/protocol/shielded/strings";
import { ClaimCard } from "./claim-card";
import { isPoolOf, type Pool } from "./pool";
import { LoadedPool } from "./pool-frame";
import { DevelopmentNotice, PoolTrust } from "./pool-trust";
import { readText } from "./read-text";
import { useHoldings } from "./use-holdings";

export function ClaimPage(): ReactNode {
  return (
    <InstanceProvider>
      <WalletProvider>
        <PublicFrame>
          <div className="mx-auto flex max-w-xl flex-col gap-5 pt-4 sm:pt-10">
            <h1 className="text-center text-2xl font-semibold tracking-tight">Claim a payment</h1>
            <Linked />
          </div>
        </PublicFrame>
      </WalletProvider>
    </InstanceProvider>
  );
}

function Linked(): ReactNode {
  const { networks } = useInstance();
  const link = useFragment();
  const { value, error } = readText(parseLink, link);
  if (!value) return <Unusable title="This link cannot be read">{error}</Unusable>;
  const network = networks.find((candidate) => isPoolOf(candidate, value));
  if (!network) {
    return (
      <Unusable title="This link is for another pool">
        This instance does not have it. Open the link on the instance that made it.
      </Unusable>
    );
  }
  return (
    <LoadedPool key={link} network={network}>
      {(pool) => <Claimable link={link} pool={pool} />}
    </LoadedPool>
  );
}

function Claimable({ link, pool }: { link: string; pool: Pool }): ReactNode {
  const holdings = useHoldings([{ kind: "link", text: link }], pool);
  return (
    <>
      <DevelopmentNotice pool={pool} />
      <Loaded query={holdings}>
        {({ [link]: holding }) => holding && <ClaimCard link={link} pool={pool} holding={holding} />}
      </Loaded>
      <PoolTrust />
    </>
  );
}

function Unusable({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <Card flush>
      <EmptyState icon={Link2Off} title={title}>
        {children}
      </EmptyState>
    </Card>
  );
}
