import type { ReactNode } from "react";
import { request, withQuery } from "@/components/api/request";
import { useResource } from "@/components/api/use-resource";
import { TierDetails } from "@/components/free-tiers/tier-details";
import { TierForm } from "@/components/free-tiers/tier-form";
import { Card } from "@/components/ui/card";
import { Loaded } from "@/components/ui/loaded";
import type { FreeTierView } from "@/lib/features/free-tier/views";
import type { ApiView } from "@/lib/features/paywall/views";
import { apiPath } from "./use-apis";

export function FreeTierTab({ api: { apiId, name } }: { api: ApiView }): ReactNode {
  const query = useResource<{ freeTiers: FreeTierView[] }>(withQuery("/v1/free-tiers", { apiId }), {
    live: true,
  });
  return (
    <Loaded query={query}>
      {({ freeTiers: [tier] }) =>
        tier ? (
          <TierDetails key={tier.id} tier={tier} name={name} />
        ) : (
          <Card
            title="Free tier"
            description="It is off. Turn it on to give each buyer some calls before they pay."
          >
            <TierForm
              submitLabel="Turn on the free tier"
              done="The free tier is on"
              onSave={(freeTier) => request("PATCH", apiPath(apiId), { freeTier })}
            />
          </Card>
        )
      }
    </Loaded>
  );
}
