import { SlidersHorizontal } from "lucide-react";
import { useState, type ReactNode } from "react";
import { keyName, keyPath } from "@/components/keys/use-keys";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { dollars } from "@/components/ui/money";
import { RelativeTime } from "@/components/ui/relative-time";
import type { MeteredKeyView } from "@/lib/features/metered/views";
import { LimitsDialog } from "./limits-dialog";
import { PeriodBar } from "./period-bar";

export function LimitsCard({
  title,
  meteredKey,
}: {
  title: ReactNode;
  meteredKey: MeteredKeyView;
}): ReactNode {
  const [editing, setEditing] = useState(false);
  const { id, maxPerTransactionUsd, allowedHosts, expiresAt, spentUsd } = meteredKey;
  const edit = (
    <Button
      size="sm"
      icon={SlidersHorizontal}
      aria-label={`Edit limits of ${keyName(meteredKey)}`}
      onClick={() => setEditing(true)}
    >
      Edit limits
    </Button>
  );
  return (
    <Card title={title} actions={edit}>
      <PeriodBar of={meteredKey} />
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
      {editing && (
        <LimitsDialog
          name={keyName(meteredKey)}
          limits={meteredKey}
          path={keyPath(id)}
          onClose={() => setEditing(false)}
        />
      )}
    </Card>
  );
}
