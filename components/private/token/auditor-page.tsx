"use client";

import { Link2Off } from "lucide-react";
import type { ReactNode } from "react";
import { InstanceProvider, useInstance } from "@/components/api/instance";
import { PublicFrame } from "@/components/shell/public-frame";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import { useFragment } from "@/components/ui/use-fragment";
import { WalletProvider } from "@/components/wallet/wallet-provider";
import { tokenContract } from "./read-token";
import { SharedBalance } from "./shared-balance";
import { readViewLink } from "./view-link";

export function AuditorPage(): ReactNode {
  return (
    <InstanceProvider>
      <WalletProvider>
        <PublicFrame>
          <div className="mx-auto flex max-w-2xl flex-col gap-5 pt-4 sm:pt-10">
            <h1 className="text-center text-2xl font-semibold tracking-tight">A shared balance</h1>
            <Linked />
          </div>
        </PublicFrame>
      </WalletProvider>
    </InstanceProvider>
  );
}

function Linked(): ReactNode {
  const { networks } = useInstance();
  const fragment = useFragment();
  const view = readViewLink(fragment);
  if (!view) {
    return (
      <Unusable title="This link is damaged or cut off">
        Copy all of it, with what follows the #, or ask the holder for it again.
      </Unusable>
    );
  }
  const network = networks.find(({ id }) => id === view.network);
  const contract = network && tokenContract(network);
  // Any contract could answer with any balance, so only the instance's own is read.
  if (contract?.address.toLowerCase() !== view.token.toLowerCase()) {
    return (
      <Unusable title="This instance does not have that token">
        Open the link on the instance that made it.
      </Unusable>
    );
  }
  return <SharedBalance key={fragment} contract={contract} view={view} />;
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
