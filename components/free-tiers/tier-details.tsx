import type { ReactNode } from "react";
import { request } from "@/components/api/request";
import { Card } from "@/components/ui/card";
import { DangerCard } from "@/components/ui/danger-card";
import { RelativeTime } from "@/components/ui/relative-time";
import { Stat, Stats } from "@/components/ui/stat";
import { toast } from "@/components/ui/toast";
import type { FreeTierView } from "@/lib/features/free-tier/views";
import { BuyersCard } from "./buyers-card";
import { TierForm } from "./tier-form";
import { tierPath } from "./tiers";

type TierDetailsProps = { tier: FreeTierView; name: string; onRemoved?: () => void };

export function TierDetails({ tier, name, onRemoved }: TierDetailsProps): ReactNode {
  const { id, apiId, used, buyers, globalCap, resetsAt } = tier;

  async function remove(): Promise<void> {
    await request("DELETE", tierPath(id));
    toast(`Removed the free tier of “${name}”`);
    onRemoved?.();
  }

  return (
    <>
      <Stats>
        <Stat
          label="Free calls used"
          value={used}
          note={globalCap === null ? "No cap" : `Of a cap of ${globalCap.toLocaleString("en-US")}`}
        />
        <Stat
          label="Buyers who used them"
          value={buyers}
          note={
            resetsAt ? (
              <>
                Counts reset <RelativeTime at={resetsAt} />
              </>
            ) : (
              "Counts never reset"
            )
          }
        />
      </Stats>
      <BuyersCard tier={tier} />
      <Card
        title="Limits"
        description={`Changes apply to the next request${apiId ? "" : ", and hold until the limits in your server’s code change"}.`}
      >
        <TierForm
          tier={tier}
          submitLabel="Save limits"
          done="Limits saved"
          onSave={(body) => request("PATCH", tierPath(id), body)}
        />
      </Card>
      <DangerCard
        action="Remove free tier"
        question={`Remove the free tier of “${name}”?`}
        consequence={`Its limits and counts are deleted. ${apiId ? "Buyers pay from the next call on." : "A server that still names it makes it anew."}`}
        onConfirm={remove}
      />
    </>
  );
}
