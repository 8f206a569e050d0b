"use client";

import { Link2 } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";
import { LinkDialog } from "./link-dialog";
import { MakeLinkCard } from "./make-link-card";
import type { Pool } from "./pool";
import { PoolColumns } from "./pool-columns";
import { PoolFrame } from "./pool-frame";
import { useSecrets } from "./saved-secrets";
import { SecretsTable } from "./secrets-table";
import { summariseLink } from "./summarise";
import { useHoldings } from "./use-holdings";

export function LinksPage(): ReactNode {
  return <PoolFrame>{(pool) => <Links pool={pool} />}</PoolFrame>;
}

function Links({ pool }: { pool: Pool }): ReactNode {
  const links = useSecrets("link", pool.asset.network);
  const holdings = useHoldings(links, pool);
  const [openText, setOpenText] = useState<string>();
  const open = links.find(({ text }) => text === openText);
  return (
    <PoolColumns pool={pool}>
      <MakeLinkCard pool={pool} onMade={({ text }) => setOpenText(text)} />
      <Card flush title="Links in this browser">
        {links.length === 0 ? (
          <EmptyState icon={Link2} title="No links here">
            Make one, or paste in those that you made in another browser.
          </EmptyState>
        ) : (
          <SecretsTable
            label="Links"
            secrets={links}
            holdings={holdings}
            summarise={(saved, holding) => summariseLink(saved, holding, pool)}
            onOpen={({ text }) => setOpenText(text)}
          />
        )}
      </Card>
      {open && (
        <LinkDialog saved={open} holdings={holdings} pool={pool} onClose={() => setOpenText(undefined)} />
      )}
    </PoolColumns>
  );
}
