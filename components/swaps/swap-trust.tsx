import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { Card } from "@/components/ui/card";

export function SwapTrust(): ReactNode {
  const { local } = useInstance();
  return (
    <Card title="What a swap trusts">
      <div className="space-y-2 text-[13px] text-muted">
        <p>
          Your tokens wait in the router until the committee signs that a solver has delivered, or that none
          can. Enough members together could sign falsely, or upgrade the router, and take them. While too few
          answer, a refund waits too.
        </p>
        {local && (
          <p>
            Here one operator runs every member and the solver, and the rates are fixed test rates, not market
            prices.
          </p>
        )}
      </div>
    </Card>
  );
}
