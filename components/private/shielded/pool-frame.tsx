import { EyeOff } from "lucide-react";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Loaded } from "@/components/ui/loaded";
import type { NetworkView } from "@/lib/features/instance/views";
import { FeatureFrame } from "../feature-frame";
import { hasPool, usePool, type Pool } from "./pool";

const LACKING = {
  icon: EyeOff,
  title: "This instance has no shielded pool",
  remedy: "Links and requests need one on an EVM network. Whoever runs the instance can deploy it.",
};

type Draws = { children: (pool: Pool) => ReactNode };

/** The choice among the networks that have a pool, and the chosen one's pool. */
export function PoolFrame({ children }: Draws): ReactNode {
  return (
    <FeatureFrame networks={useInstance().networks.filter(hasPool)} lacking={LACKING}>
      {(network) => <LoadedPool network={network}>{children}</LoadedPool>}
    </FeatureFrame>
  );
}

export function LoadedPool({ network, children }: Draws & { network: NetworkView }): ReactNode {
  return <Loaded query={usePool(network)}>{children}</Loaded>;
}
