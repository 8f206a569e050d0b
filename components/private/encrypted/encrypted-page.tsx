"use client";

import { LockKeyhole } from "lucide-react";
import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { useUrlState } from "@/components/ui/use-url-state";
import { assetsOf } from "@/components/wallet/assets";
import type { NetworkView } from "@/lib/features/instance/views";
import { Columns } from "../columns";
import { FeatureFrame } from "../feature-frame";
import { useTrackedCall } from "../tracked-call";
import { EncryptedTrust } from "./encrypted-trust";
import { TransferCard } from "./transfer-card";
import { WatchCard } from "./watch-card";

const LACKING = {
  icon: LockKeyhole,
  title: "This instance has no network that takes encrypted transactions",
  remedy: "They need a BITE chain. Whoever runs the instance can add one.",
};

export function EncryptedPage(): ReactNode {
  const networks = useInstance().networks.filter(({ bite }) => bite);
  return (
    <FeatureFrame networks={networks} lacking={LACKING}>
      {(network) => <Encrypted network={network} />}
    </FeatureFrame>
  );
}

function Encrypted({ network }: { network: NetworkView }): ReactNode {
  const [hash, watch] = useUrlState("transaction");
  const { review, dialog, handedOver } = useTrackedCall(`encrypted.${network.id}`, { onSent: watch });
  const [first, ...others] = assetsOf([network]);
  return (
    <Columns aside={<EncryptedTrust network={network} />}>
      {first && <TransferCard key={handedOver} assets={[first, ...others]} onReview={review} />}
      <WatchCard network={network} hash={hash} onChoose={watch} />
      {dialog}
    </Columns>
  );
}
