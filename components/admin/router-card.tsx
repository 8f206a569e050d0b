import type { ReactNode } from "react";
import { NetworkName } from "@/components/api/instance";
import { Address } from "@/components/ui/address";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";
import { Facts } from "@/components/ui/facts";
import { exactTime } from "@/components/ui/relative-time";
import type { RouterView } from "@/lib/features/governance/views";

const UNITS = { day: 86_400, hour: 3_600, minute: 60, second: 1 };

/** In the largest unit that keeps it exact. */
export function duration(seconds: number): string {
  if (seconds === 0) return "None";
  const [unit, length] = Object.entries(UNITS).find(([, size]) => seconds % size === 0) ?? ["second", 1];
  return (seconds / length).toLocaleString("en-US", { style: "unit", unit, unitDisplay: "long" });
}

export function RouterCard({ router }: { router: RouterView }): ReactNode {
  const upgrade = router.scheduledUpgrade;
  const title = (
    <>
      Router on <NetworkName network={router.network} />
      {upgrade && <Badge tone="warning">Upgrade scheduled</Badge>}
    </>
  );
  return (
    <Card title={title}>
      <Facts
        facts={{
          Address: <Address value={router.router} what="the router’s address" />,
          Version: router.version,
          "Governance nonce": router.nonce,
          "Delay before an upgrade": duration(router.upgradeDelaySeconds),
          "Wait before a refund": duration(router.cancellationWindowSeconds),
          "Scheduled upgrade": upgrade ? (
            <Address value={upgrade.implementation} what="implementation" />
          ) : (
            "None"
          ),
          "Takes effect": upgrade && exactTime(upgrade.executeAfter),
        }}
      />
      {upgrade && upgrade.data !== "0x" && (
        <CodeLine label="The call made with the upgrade" text={upgrade.data} />
      )}
    </Card>
  );
}
