"use client";

import type { ReactNode } from "react";
import { BridgeTab } from "@/components/bridge/bridge-tab";
import { TokenCheckTab } from "@/components/bridge/token-check-tab";
import { PageHeader } from "@/components/ui/page-header";
import { Tabs } from "@/components/ui/tabs";
import { SwapTab } from "./swap-tab";

export function SwapsPage(): ReactNode {
  return (
    <>
      <PageHeader
        title="Swaps"
        description="Trade one token for another across networks, and let buyers pay with what they hold."
      />
      <Tabs
        label="Swaps"
        tabs={[
          { value: "swap", label: "Swap", content: <SwapTab /> },
          { value: "bridge", label: "Bridge", content: <BridgeTab /> },
          { value: "token", label: "Check a token", content: <TokenCheckTab /> },
        ]}
      />
    </>
  );
}
