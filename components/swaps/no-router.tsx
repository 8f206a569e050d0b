import { Repeat } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/states";

export function NoRouter(): ReactNode {
  return (
    <Card flush>
      <EmptyState icon={Repeat} title="This instance has no swap router">
        Swaps need a router on each network, a committee and a solver. Whoever runs the instance can set them
        up.
      </EmptyState>
    </Card>
  );
}
