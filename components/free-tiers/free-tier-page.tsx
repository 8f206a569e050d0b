"use client";

import { SearchX } from "lucide-react";
import { useParams, useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useResource } from "@/components/api/use-resource";
import { ButtonLink } from "@/components/ui/button";
import { Loaded } from "@/components/ui/loaded";
import { PageHeader } from "@/components/ui/page-header";
import { EmptyState } from "@/components/ui/states";
import type { FreeTierView } from "@/lib/features/free-tier/views";
import { TierDetails } from "./tier-details";
import { describeAllowance, tierPath } from "./tiers";
import { useTierName } from "./use-tier-name";

const LIST = "/dashboard/free-tiers";

export function FreeTierPage(): ReactNode {
  const { id } = useParams<{ id: string }>();
  const router = useRouter();
  const nameOf = useTierName();
  const query = useResource<FreeTierView>(tierPath(id), { live: true });
  const missing = (
    <EmptyState
      wholePage
      icon={SearchX}
      title="Free tier not found"
      action={<ButtonLink href={LIST}>See your free tiers</ButtonLink>}
    >
      It was removed, or it belongs to another account.
    </EmptyState>
  );
  return (
    <Loaded query={query} missing={missing}>
      {(tier) => (
        <>
          <PageHeader
            title={nameOf(tier)}
            description={`Each buyer gets ${describeAllowance(tier)}${tier.apiId ? "" : " from your own server"}.`}
            back={{ href: LIST, label: "Free tiers" }}
            actions={
              tier.apiId && <ButtonLink href={`/dashboard/apis/${tier.apiId}`}>Open the API</ButtonLink>
            }
          />
          <TierDetails key={tier.id} tier={tier} name={nameOf(tier)} onRemoved={() => router.replace(LIST)} />
        </>
      )}
    </Loaded>
  );
}
