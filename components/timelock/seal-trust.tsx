import type { ReactNode } from "react";
import { PointsCard } from "@/components/ui/points-card";
import type { CommitteeKeyView } from "@/lib/features/requests/views";

export function SealTrust({ committee }: { committee: CommitteeKeyView | undefined }): ReactNode {
  const enough = committee
    ? `Any ${committee.threshold} of its ${committee.members} members`
    : "Enough of its members";
  const points = {
    "This instance’s committee": `${enough} can open your file early together, and without that many it never opens. A committee run by one operator is that operator.`,
    "drand’s quicknet":
      "A public network run by independent organisations. Most of them would have to collude to open your file early, and it never opens if the network ends. This instance holds no key to it, and any tlock tool opens it.",
    "Either way":
      "Once the time comes, anyone who has the file can open it. Its name and size are not sealed. You trust this page’s code, which this instance serves.",
  };
  return <PointsCard title="What you are trusting" points={points} />;
}
