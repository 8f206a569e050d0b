"use client";

import { Suspense, type ReactNode } from "react";
import { InstanceProvider, useInstance } from "@/components/api/instance";
import { RequireSession } from "@/components/sign-in/require-session";
import { TestMoneyBadge } from "@/components/ui/badge";
import { SkeletonRows } from "@/components/ui/skeleton";
import { WalletNotices } from "@/components/wallet/wallet-notices";
import { WalletProvider } from "@/components/wallet/wallet-provider";
import { AccountMenu } from "./account-menu";
import { Logo } from "./logo";
import { Navigation } from "./navigation";
import { SpendingStoppedNotice } from "./spending-stopped-notice";
import { ThemeMenu } from "./theme-menu";

export function Dashboard({ children }: { children: ReactNode }): ReactNode {
  return (
    <InstanceProvider>
      <WalletProvider>
        <RequireSession>
          <DashboardFrame>{children}</DashboardFrame>
        </RequireSession>
      </WalletProvider>
    </InstanceProvider>
  );
}

function DashboardFrame({ children }: { children: ReactNode }): ReactNode {
  const { local } = useInstance();
  return (
    <div className="lg:pl-60">
      <header className="z-10 flex flex-wrap justify-between border-b bg-surface lg:fixed lg:inset-y-0 lg:left-0 lg:w-60 lg:flex-col lg:flex-nowrap lg:border-r lg:border-b-0">
        <a href="#content" className="link absolute -top-20 left-2 z-50 bg-surface p-3 focus:top-2">
          Skip to content
        </a>
        <div className="flex h-14 shrink-0 items-center pl-4 lg:h-16 lg:pl-5">
          <Logo />
        </div>
        <Navigation />
        <div className="flex items-center justify-between pr-2 lg:border-t lg:p-3">
          <AccountMenu />
          <ThemeMenu />
        </div>
      </header>
      <main id="content">
        {local && (
          <p className="flex items-center justify-center gap-2 border-b px-4 py-1.5 text-xs text-muted">
            <TestMoneyBadge />
            Local chains, with no real value.
          </p>
        )}
        <div className="mx-auto flex max-w-6xl flex-col gap-5 px-4 pt-5 pb-20 sm:px-8 sm:pt-8">
          <SpendingStoppedNotice />
          <WalletNotices />
          <Suspense fallback={<SkeletonRows />}>{children}</Suspense>
        </div>
      </main>
    </div>
  );
}
