import type { ReactNode } from "react";
import { ErrorState } from "@/components/ui/states";
import { PublicFrame } from "./public-frame";

export function ErrorPage({ error }: { error: Error }): ReactNode {
  return (
    <PublicFrame>
      <div className="mt-20">
        <ErrorState wholePage error={error} onRetry={() => window.location.reload()} />
      </div>
    </PublicFrame>
  );
}
