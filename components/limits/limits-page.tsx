"use client";

import { Gauge, Plus } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { KeyStatusBadge } from "@/components/keys/key-status";
import { keyName, useKeys } from "@/components/keys/use-keys";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import { PageHeader } from "@/components/ui/page-header";
import { EmptyState } from "@/components/ui/states";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { LimitsCard } from "./limits-card";

export function LimitsPage(): ReactNode {
  const keys = useKeys();
  return (
    <>
      <PageHeader
        title="Spending limits"
        description="Checked before each payment is signed. Held is money signed for but not yet settled."
      />
      <Loaded query={keys}>
        {(all) => <KeyLimits keys={all.filter(({ status }) => status !== "revoked")} />}
      </Loaded>
    </>
  );
}

function KeyLimits({ keys }: { keys: MeteredKeyView[] }): ReactNode {
  if (keys.length === 0) {
    const createKey = (
      <ButtonLink href="/dashboard/keys?dialog=new" variant="primary" icon={Plus}>
        Create a key
      </ButtonLink>
    );
    return (
      <Card flush>
        <EmptyState icon={Gauge} title="No keys to limit" action={createKey}>
          Limits belong to a key. Create one, then cap what it spends per payment and per period.
        </EmptyState>
      </Card>
    );
  }
  return (
    <div className="grid grid-cols-1 gap-5 xl:grid-cols-2">
      {keys.map((key) => (
        <LimitsCard
          key={key.id}
          meteredKey={key}
          title={
            <>
              <Link href={`/dashboard/keys/${key.id}`} className="hover:underline">
                {keyName(key)}
              </Link>
              <KeyStatusBadge status={key.status} />
            </>
          }
        />
      ))}
    </div>
  );
}
