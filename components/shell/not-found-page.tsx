"use client";

import { Compass } from "lucide-react";
import type { ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/states";
import { PublicFrame } from "./public-frame";

export function NotFoundPage(): ReactNode {
  return (
    <PublicFrame>
      <div className="mt-20">
        <EmptyState
          wholePage
          icon={Compass}
          title="Page not found"
          action={<ButtonLink href="/dashboard">Open the dashboard</ButtonLink>}
        >
          Nothing lives at this address. Check it for a typing slip.
        </EmptyState>
      </div>
    </PublicFrame>
  );
}
