import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { PointsCard } from "@/components/ui/points-card";
import type { Pool } from "./pool";

const POINTS = {
  "The chain":
    "It shows who put money in and who took money out, with amounts and times. It does not show which deposit paid whom.",
  "The operator":
    "It decides which deposits may be spent in private, and can refuse to relay. It cannot stop you taking yours back in public, which the SDK can do without it. It sees the IP address and time of each call.",
  "This page": "It makes and holds the secrets, so you trust its code, which the operator serves.",
  "The proving keys":
    "Everyone who took part in making them could together forge proofs and empty the pool. Neither the circuit nor the contracts are audited.",
};

export function PoolTrust(): ReactNode {
  return <PointsCard title="What this trusts" points={POINTS} />;
}

export function DevelopmentNotice({ pool }: { pool: Pool }): ReactNode {
  if (!pool.development) return null;
  return (
    <Notice tone="warning">
      This pool uses development keys. Whoever made them could forge proofs and empty it, so use test money
      only.
    </Notice>
  );
}
