import type { ReactNode } from "react";
import { Timeline, type Step } from "@/components/ui/timeline";
import type { Position, StepName } from "./use-progress";

const TITLES: Record<StepName, string> = {
  reading: "Read the pool",
  signing: "Sign the deposit in your wallet",
  funding: "Deposit into the pool",
  approving: "Wait for the operator’s approval",
  download: "Fetch the proving key",
  witness: "Work out the witness",
  prove: "Make the proof in this browser",
  relaying: "Send it, at the gateway’s cost",
  forwarding: "Forward it from the one-time address",
};

export function ProgressView({ position }: { position: Position | null }): ReactNode {
  if (!position) return null;
  const { plan, at, fraction, failed } = position;
  const steps = plan.map((name, index): Step => {
    const title = TITLES[name];
    if (index !== at) return { title, state: index < at ? "done" : "waiting" };
    if (failed) return { title, state: "failed" };
    return { title, state: "active", detail: fraction ? `${Math.round(fraction * 100)}%` : undefined };
  });
  return (
    <div className="rounded-lg border p-3 text-[13px]">
      <Timeline label="Progress" steps={steps} />
      <p aria-live="polite" className="sr-only">
        {!failed && `Step ${at + 1} of ${plan.length}`}
      </p>
    </div>
  );
}
