import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { PointsCard } from "@/components/ui/points-card";

export function TokenTrust(): ReactNode {
  const { local } = useInstance();
  const points = {
    Everyone:
      "Who sends to whom, when, and whether it worked. Amounts that are wrapped, unwrapped or paid by x402. A balance that only those have changed can be added up.",
    "The committee": `Each member sees the balances and amounts that it computes on, and so can come to see any balance. Enough members together can sign false ones and take what backs the token. Without enough, nothing can be sent or unwrapped.${local ? " Here one operator runs every member." : ""}`,
    "Whoever has the view key": "The balance, from when that key is set until it is changed.",
    "This server":
      "It is given no view key and no hidden amount. You trust this page’s code, which it serves.",
  };
  return <PointsCard title="Who sees what" points={points} />;
}
