import type { ReactNode } from "react";
import { networkLabel, useInstance } from "@/components/api/instance";
import { Timeline, type Step } from "@/components/ui/timeline";
import type { RegisterStep } from "./register-agent";

type RegistrationStepsProps = { network: string; at: RegisterStep; failed?: boolean; detail?: ReactNode };

export function RegistrationSteps({ network, at, failed, detail }: RegistrationStepsProps): ReactNode {
  const { local, networks } = useInstance();
  const titles: Record<RegisterStep, string> = {
    network: `Switch your wallet to ${networkLabel(networks, network)}`,
    gas: local ? "Get test gas from the faucet" : "Check that the wallet has gas",
    send: "Confirm the transaction in your wallet",
    confirm: "Wait for the chain",
  };
  const current = Object.keys(titles).indexOf(at);
  const steps = Object.values(titles).map((title, index): Step => {
    if (index === current) return { title, detail, state: failed ? "failed" : "active" };
    return { title, state: index < current ? "done" : "waiting" };
  });
  return (
    <div aria-live="polite">
      <Timeline label="Creating the agent" steps={steps} />
    </div>
  );
}
