import type { ReactNode } from "react";
import { useSessionState } from "@/components/api/session";
import { SessionContext } from "@/components/api/use-session";
import { SignInPage } from "./sign-in-page";

/** Shows sign-in in place of its children, so the URL that was asked for is where one lands. */
export function RequireSession({ children }: { children: ReactNode }): ReactNode {
  const { session, expired } = useSessionState();
  if (!session) return <SignInPage expired={expired} />;
  return (
    // The key drops every form and dialog of one account before the next account's pages show.
    <SessionContext key={session.token} value={session}>
      {children}
    </SessionContext>
  );
}
