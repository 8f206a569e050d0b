"use client";

import { HandCoins } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import { useFragment } from "@/components/ui/use-fragment";
import { useNow } from "@/components/ui/use-now";
import { IssueCard } from "./issue-card";
import { PayCard } from "./pay-card";
import type { Pool } from "./pool";
import { PoolColumns } from "./pool-columns";
import { PoolFrame } from "./pool-frame";
import { RequestDialog } from "./request-dialog";
import { useSecrets } from "./saved-secrets";
import { SecretsTable } from "./secrets-table";
import { summariseRequest } from "./summarise";
import { useHoldings } from "./use-holdings";

export function RequestsPage(): ReactNode {
  return <PoolFrame>{(pool) => <Requests pool={pool} />}</PoolFrame>;
}

function Requests({ pool }: { pool: Pool }): ReactNode {
  const requests = useSecrets("request", pool.asset.network);
  const holdings = useHoldings(requests, pool);
  const linkedQuote = useFragment();
  const now = useNow(5_000);
  const [openText, setOpenText] = useState<string>();
  const open = requests.find(({ text }) => text === openText);
  return (
    <PoolColumns pool={pool}>
      <PayCard key={linkedQuote} linked={linkedQuote} />
      <IssueCard pool={pool} onIssued={({ text }) => setOpenText(text)} />
      <Card flush title="Requests in this browser">
        {requests.length === 0 ? (
          <EmptyState icon={HandCoins} title="No requests here">
            Issue one, or paste in the secrets of those that you issued elsewhere.
          </EmptyState>
        ) : (
          <SecretsTable
            label="Requests"
            secrets={requests}
            holdings={holdings}
            summarise={(saved, holding) => summariseRequest(saved, holding, pool, now)}
            onOpen={({ text }) => setOpenText(text)}
          />
        )}
      </Card>
      {open && (
        <RequestDialog saved={open} holdings={holdings} pool={pool} onClose={() => setOpenText(undefined)} />
      )}
    </PoolColumns>
  );
}
