import type { ReactNode } from "react";
import { Logo } from "./logo";
import { ThemeMenu } from "./theme-menu";

/** The frame of every page outside the signed-in dashboard. */
export function PublicFrame({ actions, children }: { actions?: ReactNode; children: ReactNode }): ReactNode {
  return (
    <div className="mx-auto max-w-6xl px-4 pb-16 sm:px-8">
      <header className="flex h-16 items-center justify-between">
        <Logo />
        <div className="flex items-center gap-2">
          <ThemeMenu />
          {actions}
        </div>
      </header>
      <main>{children}</main>
    </div>
  );
}
