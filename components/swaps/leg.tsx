import type { ReactNode } from "react";
import { networkLabel, useInstance } from "@/components/api/instance";
import { findAsset, tokenAmount } from "@/components/wallet/assets";

type LegProps = { network: string; asset: string; amount: bigint | string };

/** An amount of a token, and the network that it is on. */
export function Leg({ network, asset, amount }: LegProps): ReactNode {
  const { networks } = useInstance();
  return (
    <>
      <span className="tabular-nums">{tokenAmount(amount, findAsset(networks, network, asset)?.token)}</span>{" "}
      <span className="text-muted">on {networkLabel(networks, network)}</span>
    </>
  );
}
