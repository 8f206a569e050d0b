import type { ReactNode } from "react";
import { PointsCard } from "@/components/ui/points-card";
import type { NetworkView } from "@/lib/features/instance/views";

export function EncryptedTrust({ network }: { network: NetworkView }): ReactNode {
  const points = {
    "Until it is ordered":
      "Everyone sees the sender, the gas, any coins sent with it, and about how long it is. The contract, the recipient and the amount are hidden, so nobody can act on them first.",
    Afterwards: "Everyone sees all of it, for good. To keep an amount secret, use the confidential token.",
    "The committee": `Enough members together could read it early. Without enough, it is never carried out.${network.local ? " Here one operator runs every member, and the gateway that stands in for the chain’s consensus." : ""}`,
    "This page":
      "It encrypts to the key that the network’s node names. You trust that node and this page’s code.",
  };
  return <PointsCard title="Who sees what" points={points} />;
}
