import type { ReactNode } from "react";
import { curlLine } from "@/components/api/curl";
import type { Instance } from "@/components/api/instance";
import { Card } from "@/components/ui/card";
import { CodeLine } from "@/components/ui/code-line";
import { Facts } from "@/components/ui/facts";

/** Stands where the local mode has its live call: production has no demo money to spend. */
export function InstanceCard({ instance: { origin, allNetworks } }: { instance: Instance }): ReactNode {
  const tokens = allNetworks.map(({ label, tokens }) => [
    label,
    tokens.map(({ symbol }) => symbol).join(", "),
  ]);
  return (
    <Card
      title="On this instance"
      description="The networks it settles on, and where to point your code."
      className="shadow-float"
    >
      <Facts facts={Object.fromEntries(tokens)} />
      <CodeLine
        label="Call a paid API with your key"
        text={curlLine({ url: `${origin}/metered/x?url=PAID_URL`, apiKey: "YOUR_KEY" })}
      />
      <CodeLine label="Facilitator URL" text={`${origin}/facilitator`} />
    </Card>
  );
}
