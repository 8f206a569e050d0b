import { SlidersHorizontal } from "lucide-react";
import { useState, type ReactNode } from "react";
import { keyName, keyPath } from "@/components/keys/use-keys";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { dollars } from "@/components/ui/money";
import { RelativeTime } from "@/components/ui/relative-time";
import type { LimitsView, MeteredKeyView, TotalsView } from "@/lib/features/metered/views";
import { LimitsDialog } from "./limits-dialog";
import { PeriodBar } from "./period-bar";

export function LimitsCard({
  title,
  meteredKey,
}: {
  title: ReactNode;
  meteredKey: MeteredKeyView;
}): ReactNode {
  return (
    <SpenderLimitsCard
      title={title}
      name={keyName(meteredKey)}
      path={keyPath(meteredKey.id)}
      spender={meteredKey}
    />
  );
}

type SpenderLimitsProps = { title: ReactNode; name: string; path: string; spender: LimitsView & TotalsView };

/** The limits of a metered key or an agent key. `path` is the route that takes the PATCH. */
export function SpenderLimitsCard({ title, name, path, spender }: SpenderLimitsProps): ReactNode {
  const [editing, setEditing] = useState(false);
  const { maxPerTransactionUsd, allowedHosts, expiresAt, spentUsd } = spender;
  const edit = (
    <Button
      size="sm"
      icon={SlidersHorizontal}
      aria-label={`Edit limits of ${name}`}
      onClick={() => setEditing(true)}
    >
      Edit limits
    </Button>
  );
  return (
    <Card title={title} actions={edit}>
      <PeriodBar of={spender} />
      <div className="mt-auto pt-2">
        <Facts
          facts={{
            "Per payment":
              maxPerTransactionUsd === null ? "No limit" : `Up to ${dollars(maxPerTransactionUsd)}`,
            Hosts: allowedHosts === null ? "Any" : allowedHosts.join(", ") || "None allowed",
            Expiry: expiresAt ? <RelativeTime at={expiresAt} /> : "Never",
            "Spent in all": dollars(spentUsd),
          }}
        />
      </div>
      {editing && <LimitsDialog name={name} limits={spender} path={path} onClose={() => setEditing(false)} />}
    </Card>
  );
}
