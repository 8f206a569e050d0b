import type { ReactNode } from "react";
import { useInstance } from "@/components/api/instance";
import { PublicFrame } from "@/components/shell/public-frame";
import { Button } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { Timeline, type Step } from "@/components/ui/timeline";
import { WalletList } from "@/components/wallet/wallet-list";
import type { SignInStep } from "./sign-in";
import { useSignIn } from "./use-sign-in";

const STEPS: [SignInStep, string][] = [
  ["connecting", "Connect your wallet"],
  ["signing", "Sign the message in your wallet"],
  ["verifying", "Check the signature"],
];

function progress(current: SignInStep): Step[] {
  const at = STEPS.findIndex(([step]) => step === current);
  return STEPS.map(([, title], index) => ({
    title,
    state: index < at ? "done" : index === at ? "active" : "waiting",
  }));
}

export function SignInPage({ expired }: { expired: boolean }): ReactNode {
  const { origin } = useInstance();
  const { step, problem, start, cancel } = useSignIn();
  return (
    <PublicFrame>
      <div className="mx-auto mt-6 flex max-w-md flex-col gap-5 rounded-2xl border bg-surface p-5 shadow-card sm:mt-24 sm:p-8">
        <div>
          <h1 className="text-xl font-semibold tracking-tight">Sign in to Meterlock</h1>
          <p className="mt-1 text-muted">
            Your wallet is your account. You sign one message, which costs nothing and moves no money.
          </p>
        </div>
        {window.location.origin !== origin && (
          <Notice tone="warning">
            This instance’s address is{" "}
            <a className="underline" href={origin + window.location.pathname + window.location.search}>
              {origin}
            </a>
            . Open it there, or your wallet may warn that the sites do not match.
          </Notice>
        )}
        {problem && <Notice tone="danger">{problem}</Notice>}
        {expired && !problem && !step && (
          <Notice tone="warning">Your session expired. Sign in again to carry on.</Notice>
        )}
        {step ? (
          <>
            <div aria-live="polite">
              <Timeline label="Signing in" steps={progress(step)} />
            </div>
            <Button onClick={cancel}>Cancel</Button>
          </>
        ) : (
          <WalletList onChoose={start} />
        )}
      </div>
    </PublicFrame>
  );
}
