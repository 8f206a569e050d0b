"use client";

import type { ReactNode } from "react";
import { InstanceProvider } from "@/components/api/instance";
import { PublicFrame } from "@/components/shell/public-frame";
import { ButtonLink } from "@/components/ui/button";
import { OpenPage } from "./open-page";

export function PublicOpenPage(): ReactNode {
  return (
    <InstanceProvider>
      <PublicFrame actions={<ButtonLink href="/dashboard/timelock">Seal your own</ButtonLink>}>
        <div className="mx-auto flex max-w-xl flex-col gap-5 pt-4 sm:pt-10">
          <h1 className="text-center text-2xl font-semibold tracking-tight">Open a sealed file</h1>
          <OpenPage />
        </div>
      </PublicFrame>
    </InstanceProvider>
  );
}
