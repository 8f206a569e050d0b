"use client";

import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Loaded } from "@/components/ui/loaded";
import { useFragment } from "@/components/ui/use-fragment";
import { parseLink } from "@/lib/protocol/shielded/strings";
import { FragmentPage, Unusable } from "../fragment-page";
import { ClaimCard } from "./claim-card";
import { isPoolOf, type Pool } from "./pool";
import { LoadedPool } from "./pool-frame";
import { DevelopmentNotice, PoolTrust } from "./pool-trust";
import { readText } from "./read-text";
import { useHoldings } from "./use-holdings";

export function ClaimPage(): ReactNode {
  return (
    <FragmentPage title="Claim a payment">
      <Linked />
    </FragmentPage>
  );
}

function Linked(): ReactNode {
  const { networks } = useInstance();
  const link = useFragment();
  const { value, error } = readText(parseLink, link);
  if (!value) return <Unusable title="This link cannot be read">{error}</Unusable>;
  const network = networks.find((candidate) => isPoolOf(candidate, value));
  if (!network) {
    return (
      <Unusable title="This link is for another pool">
        This instance does not have it. Open the link on the instance that made it.
      </Unusable>
    );
  }
  return (
    <LoadedPool key={link} network={network}>
      {(pool) => <Claimable link={link} pool={pool} />}
    </LoadedPool>
  );
}

function Claimable({ link, pool }: { link: string; pool: Pool }): ReactNode {
  const holdings = useHoldings([{ kind: "link", text: link }], pool);
  return (
    <>
      <DevelopmentNotice pool={pool} />
      <Loaded query={holdings}>
        {({ [link]: holding }) => holding && <ClaimCard link={link} pool={pool} holding={holding} />}
      </Loaded>
      <PoolTrust />
    </>
  );
}
